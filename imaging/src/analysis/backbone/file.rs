//! Checks the file of weights, and reads it one tensor at a time, so that it is never all in memory.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::kernels::Norm;

pub const BYTES: u64 = 88_249_960;
pub const SHA256: &str = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1";

/// Bytes read at a time, few enough to stay in the cache until they are hashed.
const CHUNK: usize = 1 << 17;

/// Why a file cannot be used as the backbone's weights.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WeightsError {
    #[error("there are no weights at {}", path.display())]
    Missing { path: PathBuf },
    #[error("the weights at {} cannot be read: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("{} is a Git LFS pointer, not the weights that it points to", path.display())]
    LfsPointer { path: PathBuf },
    #[error("{} is a web page, not the weights; a proxy or a sign-in page may have answered", path.display())]
    WebPage { path: PathBuf },
    #[error("the weights at {} are cut short: the file has {bytes} of {BYTES} bytes", path.display())]
    Truncated { path: PathBuf, bytes: u64 },
    #[error("the weights at {} are damaged or another model's: they are {bytes} bytes, not {BYTES}", path.display())]
    TooLong { path: PathBuf, bytes: u64 },
    #[error("the weights at {} are damaged: the file's SHA-256 is {sha256}, not {SHA256}", path.display())]
    Damaged { path: PathBuf, sha256: String },
}

/// A safetensors file: the length of a JSON header, the header, and the tensors that it lists.
pub struct WeightsFile {
    path: PathBuf,
    file: File,
    header: serde_json::Value,
    first_tensor: u64,
}

impl WeightsFile {
    pub fn open(path: &Path) -> Result<Self, WeightsError> {
        let failed = |cause| unreadable(path, cause);
        // Opening a named pipe would wait for its writer.
        if !path.metadata().map_err(failed)?.is_file() {
            return Err(failed(io::Error::other("it is not a file")));
        }
        let mut file = File::open(path).map_err(failed)?;
        match fault(path.to_owned(), &mut file).map_err(failed)? {
            Some(fault) => Err(fault),
            None => Self::with_header(path.to_owned(), file).map_err(failed),
        }
    }

    fn with_header(path: PathBuf, mut file: File) -> io::Result<Self> {
        let mut length = [0; 8];
        file.rewind()?;
        file.read_exact(&mut length)?;
        let header = serde_json::from_reader(io::BufReader::new((&file).take(u64::from_le_bytes(length))))?;
        Ok(Self { path, file, header, first_tensor: 8 + u64::from_le_bytes(length) })
    }

    pub fn tensor(&mut self, name: &str) -> Result<Vec<f32>, WeightsError> {
        let mut read = || {
            let [start, end]: [u64; 2] = serde_json::from_value(self.header[name]["data_offsets"].clone())?;
            let mut bytes = vec![0; (end - start) as usize];
            self.file.seek(SeekFrom::Start(self.first_tensor + start))?;
            self.file.read_exact(&mut bytes)?;
            Ok(crate::math::weights::read(&bytes))
        };
        read().map_err(|cause| unreadable(&self.path, cause))
    }

    /// A module's weights and its biases.
    pub fn module(&mut self, name: &str) -> Result<(Vec<f32>, Vec<f32>), WeightsError> {
        Ok((self.tensor(&format!("{name}.weight"))?, self.tensor(&format!("{name}.bias"))?))
    }

    pub fn norm(&mut self, name: &str) -> Result<Norm, WeightsError> {
        self.module(name).map(|(scale, bias)| Norm { scale, bias })
    }
}

fn unreadable(path: &Path, cause: io::Error) -> WeightsError {
    match cause.kind() {
        ErrorKind::NotFound => WeightsError::Missing { path: path.to_owned() },
        _ => WeightsError::Unreadable { path: path.to_owned(), cause },
    }
}

/// What is wrong with the file, unless it is the pinned one.
fn fault(path: PathBuf, file: &mut File) -> io::Result<Option<WeightsError>> {
    let bytes = file.metadata()?.len();
    let mut chunk = Vec::with_capacity(CHUNK);
    file.take(CHUNK as u64).read_to_end(&mut chunk)?;
    if bytes != BYTES {
        let text = chunk.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&chunk).trim_ascii_start();
        return Ok(Some(match text {
            _ if text.starts_with(b"version https://git-lfs") => WeightsError::LfsPointer { path },
            [b'<', b'!' | b'?' | b'a'..=b'z' | b'A'..=b'Z', b' '..=b'~', ..] => WeightsError::WebPage { path },
            _ if bytes < BYTES => WeightsError::Truncated { path, bytes },
            _ => WeightsError::TooLong { path, bytes },
        }));
    }
    let mut hash = Sha256::new();
    while !chunk.is_empty() {
        hash.update(&chunk);
        chunk.clear();
        file.take(CHUNK as u64).read_to_end(&mut chunk)?;
    }
    let sha256 = hex::encode(hash.finalize());
    Ok((sha256 != SHA256).then_some(WeightsError::Damaged { path, sha256 }))
}
