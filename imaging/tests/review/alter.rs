//! What a model might do to a picture, rightly or wrongly. Places are percentages of its size.

use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress, decompress_to};
use restage_imaging::{Image, Polygon};

/// Left, top, right, bottom.
pub type Area = [usize; 4];

pub const SOFA: Area = [28, 58, 70, 86];
/// The outer 5% of a picture: left, right, top and bottom.
pub const MARGINS: [Area; 4] = [[0, 0, 5, 100], [95, 0, 100, 100], [0, 0, 100, 5], [0, 95, 100, 100]];

pub fn in_pixels(image: &Image, [left, top, right, bottom]: Area) -> Area {
    let (width, height) = (image.width(), image.height());
    [left * width / 100, top * height / 100, right * width / 100, bottom * height / 100]
}

pub fn outline([left, top, right, bottom]: Area) -> Polygon {
    Polygon::new([[left, top], [right, top], [right, bottom], [left, bottom]].map(|at| at.map(|it| it as f32 / 100.0)))
}

/// Replaces an area's pixels, given their positions.
pub fn draw(image: &Image, area: Area, paint: impl Fn(usize, usize) -> [u8; 3]) -> Image {
    let [left, top, right, bottom] = in_pixels(image, area);
    Image::from_fn(image.width(), image.height(), |x, y| {
        let inside = (left..right).contains(&x) && (top..bottom).contains(&y);
        if inside { paint(x, y) } else { image.pixel(x, y) }
    })
}

/// Adds a checked, teal piece of furniture.
pub fn furnish(image: &Image, area: Area) -> Image {
    let check = (image.width() / 40).max(1);
    draw(image, area, |x, y| {
        let weave = ((x / check + y / check) % 2 * 30 + (x * 7 + y * 13) % 11) as u8;
        [30 + weave, 85 + weave, 105 + weave]
    })
}

/// Fills an area from its rim, as an inpainter with no imagination would.
pub fn paint_out(image: &Image, area: Area) -> Image {
    let [left, top, right, bottom] = in_pixels(image, area);
    let (right, bottom) = (right.min(image.width() - 1), bottom.min(image.height() - 1));
    draw(image, area, |x, y| {
        let rim = [(left, y), (right, y), (x, top), (x, bottom)];
        let weights = rim.map(|(rx, ry)| 1.0 / (rx.abs_diff(x) + ry.abs_diff(y) + 1) as f32);
        std::array::from_fn(|c| {
            let levels = rim.map(|(x, y)| f32::from(image.pixel(x, y)[c]));
            let sum: f32 = levels.iter().zip(weights).map(|(level, weight)| level * weight).sum();
            (sum / weights.iter().sum::<f32>()).round() as u8
        })
    })
}

/// Fills an area with the median colour of its rim.
pub fn paint_flat(image: &Image, area: Area) -> Image {
    let [left, top, right, bottom] = in_pixels(image, area);
    let right = right.min(image.width() - 1);
    let sides = (top..bottom).flat_map(|y| [(left, y), (right, y)]);
    let mut rim: Vec<_> = sides.chain((left..right).map(|x| (x, top))).map(|(x, y)| image.pixel(x, y)).collect();
    rim.sort_by_key(|pixel| pixel[1]);
    draw(image, area, |_, _| rim[rim.len() / 2])
}

/// Moves an area sideways and paints out the place it left.
pub fn slide(image: &Image, area @ [left, top, right, bottom]: Area, by: isize) -> Image {
    let to = [left.saturating_add_signed(by), top, right.saturating_add_signed(by), bottom];
    let (from_x, to_x) = (in_pixels(image, area)[0], in_pixels(image, to)[0]);
    draw(&paint_out(image, area), to, |x, y| image.pixel((x - to_x + from_x).min(image.width() - 1), y))
}

/// Zooms about the centre and shifts by fractions of the size, reflecting at the border.
pub fn reframe(image: &Image, zoom: f32, [right, down]: [f32; 2]) -> Image {
    let source = |at: usize, length: usize, shift: f32| {
        let at = (((at as f32 + 0.5) / length as f32 - 0.5 - shift) / zoom + 0.5).abs();
        ((at.min(2.0 - at) * length as f32) as usize).min(length - 1)
    };
    let (width, height) = (image.width(), image.height());
    Image::from_fn(width, height, |x, y| image.pixel(source(x, width, right), source(y, height, down)))
}

/// The six ways to move the frame by 6%.
pub fn reframings(image: &Image) -> [(&'static str, Image); 6] {
    [
        ("shifted right", 1.0, [0.06, 0.0]),
        ("shifted left", 1.0, [-0.06, 0.0]),
        ("shifted down", 1.0, [0.0, 0.06]),
        ("shifted up", 1.0, [0.0, -0.06]),
        ("zoomed in", 1.06, [0.0, 0.0]),
        ("zoomed out", 0.94, [0.0, 0.0]),
    ]
    .map(|(name, zoom, shift)| (name, reframe(image, zoom, shift)))
}

pub fn mirror(image: &Image) -> Image {
    Image::from_fn(image.width(), image.height(), |x, y| image.pixel(image.width() - 1 - x, y))
}

pub fn tint(image: &Image, gains: [f32; 3], gamma: f32) -> Image {
    let curves = gains.map(|gain| {
        let curve = |level: usize| (255.0 * gain * (level as f32 / 255.0).powf(gamma)).round();
        std::array::from_fn::<u8, 256, _>(|level| curve(level) as u8)
    });
    Image::from_fn(image.width(), image.height(), |x, y| {
        let pixel = image.pixel(x, y);
        std::array::from_fn(|c| curves[c][usize::from(pixel[c])])
    })
}

pub fn warm(image: &Image) -> Image {
    tint(image, [1.06, 1.0, 0.92], 0.92)
}

pub fn cool(image: &Image) -> Image {
    tint(image, [0.88, 0.93, 0.98], 1.1)
}

pub fn jpeg(image: &Image, quality: u8) -> Vec<u8> {
    compress(image.pixels(), image.width(), image.height(), PixelFormat::Rgb, quality, Subsampling::S420).unwrap()
}

pub fn recompress(image: &Image, quality: u8) -> Image {
    Image::new(image.width(), image.height(), decompress_to(&jpeg(image, quality), PixelFormat::Rgb).unwrap().data)
}

/// The mean difference, in levels, between two pictures of one size over an area.
pub fn distance(a: &Image, b: &Image, area: Area) -> f32 {
    let [left, top, right, bottom] = in_pixels(a, area);
    let points = (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y)));
    let levels = points.flat_map(|(x, y)| a.pixel(x, y).into_iter().zip(b.pixel(x, y)));
    let total: usize = levels.map(|(a, b)| usize::from(a.abs_diff(b))).sum();
    total as f32 / (3 * (right - left) * (bottom - top)) as f32
}
