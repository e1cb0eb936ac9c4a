//! Decodes GIF. Of an animation it takes the first frame.

use gif::{DecodeOptions, DecodingError};

use super::DecodeError;
use super::PhotoFormat::Gif;
use super::checks::check_size;
use super::colour::{self, Channels, Space};
use super::limits::LZW_MOST_GAIN;
use super::stored::Stored;
use crate::files::metadata::Blocks;
use crate::pixels::Image;

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    let mut options = DecodeOptions::new();
    options.allow_unknown_blocks(true);
    let mut decoder = options.read_info(bytes).map_err(refusal)?;
    let frame = decoder.next_frame_info().map_err(refusal)?.ok_or_else(|| Gif.corrupt("it holds no picture"))?;
    let [left, top, across, down] = [frame.left, frame.top, frame.width, frame.height].map(u32::from);
    let transparent = frame.transparent;
    // As in a browser, the canvas grows to hold a first frame that overhangs it.
    let canvas = (u32::from(decoder.width()).max(left + across), u32::from(decoder.height()).max(top + down));
    let (width, height) = check_size(Gif, canvas.0, canvas.1)?;
    let (across, down) = check_size(Gif, across, down)?;
    // The canvas too: one that the file is far too short to cover holds no photo.
    if width * height > bytes.len() * LZW_MOST_GAIN {
        return Err(Gif.truncated());
    }

    let mut palette = [[0; 3]; 256];
    palette.iter_mut().zip(decoder.palette().map_err(refusal)?.as_chunks().0).for_each(|(to, from)| *to = *from);
    let space = Space::from_icc(decoder.icc_profile());
    let mut palette = colour::to_srgb(palette.concat(), Channels::Rgb, &space, threads);
    let palette = palette.as_chunks_mut::<3>().0;
    if let Some(index) = transparent {
        palette[usize::from(index)] = [255; 3];
    }

    let mut indices = vec![0; across * down];
    decoder.read_into_buffer(&mut indices).map_err(refusal)?;
    let mut pixels = vec![255; width * height * 3];
    let rows = pixels.as_chunks_mut::<3>().0.chunks_exact_mut(width).skip(top as usize);
    for (row, indices) in rows.zip(indices.chunks_exact(across)) {
        row[left as usize..].iter_mut().zip(indices).for_each(|(pixel, &index)| *pixel = palette[usize::from(index)]);
    }
    let blocks = Blocks { xmp: decoder.xmp_metadata().into_iter().collect(), ..Blocks::default() };
    Ok(Stored::new(Image::new(width, height, pixels), &blocks))
}

fn refusal(error: DecodingError) -> DecodeError {
    match error {
        DecodingError::UnexpectedEof | DecodingError::Io(_) => Gif.truncated(),
        error => Gif.corrupt(error),
    }
}
