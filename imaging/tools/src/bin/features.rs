//! Runs the backbone for `tests/bench/backbone`, on each picture that it is sent.
//!
//! A picture is its width, its height and a number of threads, each in 32 bits, and then its RGB bytes. The answer is
//! the class token and the patches, as 32-bit floats. All are little-endian.

use std::io::{self, Read, Write};

use restage_imaging::internals::Plane;

fn main() -> io::Result<()> {
    let backbone = restage_imaging_tools::backbone();
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let mut header = [[0; 4]; 3];
    while input.read_exact(header.as_flattened_mut()).is_ok() {
        let [width, height, threads] = header.map(|number| u32::from_le_bytes(number) as usize);
        let mut pixels = vec![[0; 3]; width * height];
        input.read_exact(pixels.as_flattened_mut())?;
        let picture = Plane { width, height, values: pixels };
        let features = backbone.features(&[0, 1, 2].map(|c| picture.map(|pixel| f32::from(pixel[c]))), threads);
        let numbers = features.class.iter().chain(features.patches.as_flattened());
        output.write_all(numbers.map(|number| number.to_le_bytes()).collect::<Vec<_>>().as_flattened())?;
        output.flush()?;
    }
    Ok(())
}
