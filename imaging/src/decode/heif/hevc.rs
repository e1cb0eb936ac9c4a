//! Decodes one HEVC picture.

use heic_rs::props::ItemProps;
use heic_rs::{ChromaFormat, Error};

use super::picture::{Picture, Plane};
use super::sps::Sps;

pub fn decode(props: &ItemProps, data: &[u8], max_pixels: u64) -> Result<Picture, Error> {
    let config = props.hvcc.as_ref().ok_or(Error::MissingBox("hvcC"))?;
    let parameter_sets = config.parameter_sets();
    let mut signal = None;
    for unit in parameter_sets.iter().filter(|unit| Sps::is_in(unit)) {
        let sps = Sps::read(unit).ok_or(Error::Malformed("the HEVC header cannot be read"))?;
        if sps.pixels > max_pixels {
            return Err(Error::Malformed("a picture is larger than its header says"));
        }
        signal = signal.or(sps.signal);
    }
    let frame = heic_rs::hevc::decode_still(&parameter_sets, &config.split_nals(data)?)?;
    frame.validate()?;
    let chroma =
        [frame.cb, frame.cr].map(|samples| Plane { samples, stride: frame.c_stride as usize });
    Ok(Picture {
        width: frame.width as usize,
        height: frame.height as usize,
        depth: frame.bit_depth,
        luma: Plane { samples: frame.y, stride: frame.y_stride as usize },
        chroma: (frame.chroma != ChromaFormat::Monochrome).then_some(chroma),
        is_halved: (frame.chroma.x_shift() == 1, frame.chroma.y_shift() == 1),
        signal: signal.unwrap_or_default(),
    })
}
