//! The vision backbone, DINOv2-small: says what each patch of a picture shows, as a vector.

mod embedding;
mod file;
mod kernels;
mod layer;
mod product;

use std::path::Path;

pub use embedding::PATCH;
pub use file::WeightsError;

use self::embedding::Embedding;
use self::file::WeightsFile;
use self::kernels::Norm;
use self::layer::Layer;
use crate::math::confined;
use crate::pixels::RgbPlanes;

pub use kernels::{Token, WIDTH};

const LAYERS: usize = 12;

/// The weights of `facebook/dinov2-small`, ready to run. They take 85 MiB at most, and threads can share them.
pub struct Backbone {
    embedding: Embedding,
    layers: Vec<Layer>,
    norm: Norm,
}

/// What the backbone saw, after its last normalisation.
#[derive(Clone, PartialEq)]
pub struct Features {
    /// In patches.
    pub width: usize,
    pub height: usize,
    /// Of the whole picture.
    pub class: Token,
    /// Row by row.
    pub patches: Vec<Token>,
}

impl Backbone {
    /// The model's repository on Hugging Face.
    pub const REPOSITORY: &str = "facebook/dinov2-small";
    /// The commit of that repository.
    pub const REVISION: &str = "ed25f3a31f01632728cabb09d1542f84ab7b0056";
    /// The name of the weights in that repository.
    pub const FILE: &str = "model.safetensors";
    /// The size of that file.
    pub const BYTES: u64 = file::BYTES;
    /// The hash of that file, in lower-case hexadecimal.
    pub const SHA256: &str = file::SHA256;

    /// Reads the weights, once their size and hash are found to be [`Self::BYTES`] and [`Self::SHA256`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, WeightsError> {
        let file = &mut WeightsFile::open(path.as_ref())?;
        Ok(Self {
            embedding: Embedding::read(file)?,
            layers: (0..LAYERS).map(|index| Layer::read(file, index)).collect::<Result<_, _>>()?,
            norm: file.norm("layernorm")?,
        })
    }

    /// The same for any number of `threads`. Pixels beyond the last whole [`PATCH`] of either side are left out.
    ///
    /// This is for the crate and its trainers, and is no part of a release.
    #[doc(hidden)]
    pub fn features(&self, picture: &RgbPlanes, threads: usize) -> Features {
        confined(|| {
            let mut tokens = self.embedding.tokens(picture);
            for layer in &self.layers {
                layer.apply(&mut tokens, threads);
            }
            let mut patches = self.norm.of(&tokens);
            let class = patches.remove(0);
            Features { width: picture[0].width / PATCH, height: picture[0].height / PATCH, class, patches }
        })
    }
}

impl std::fmt::Debug for Backbone {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Backbone({})", Self::REPOSITORY)
    }
}
