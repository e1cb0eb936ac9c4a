//! One layer of the transformer: attention, then a perceptron, each added to the tokens.

use super::file::{WeightsError, WeightsFile};
use super::kernels::{Linear, Norm, Token, WIDTH, gelu, softmax};
use super::product::{Output, Packed, Rows};
use crate::math::{confined, par_for_each, par_map};

const HEADS: usize = 6;
const HEAD_WIDTH: usize = WIDTH / HEADS;
/// The perceptron's units.
const HIDDEN: usize = 1536;
/// The tokens that go through a layer together. Their attention scores stay in the cache, and a thread takes one block
/// at a time, so the result does not depend on the number of threads.
const BLOCK: usize = 66;

/// A token's query, key and value.
type Projection = [f32; 3 * WIDTH];

pub struct Layer {
    attention_norm: Norm,
    project: Linear,
    mix: Linear,
    perceptron_norm: Norm,
    widen: Linear,
    narrow: Linear,
}

/// Every token's key and value, for one head.
struct Head {
    /// A row for each token.
    keys: Packed,
    /// A row for each channel.
    values: Packed,
}

impl Layer {
    pub fn read(file: &mut WeightsFile, index: usize) -> Result<Self, WeightsError> {
        let name = |part: &str| format!("encoder.layer.{index}.{part}");
        let queries = file.module(&name("attention.attention.query"))?;
        let (mut weights, mut bias) = scaled(queries, &[(HEAD_WIDTH as f32).sqrt().recip(); WIDTH]);
        for part in ["attention.attention.key", "attention.attention.value"] {
            let more = file.module(&name(part))?;
            weights.extend(more.0);
            bias.extend(more.1);
        }
        let mut residual =
            |part: &str, scale: &str| Ok(Linear::new(scaled(file.module(&name(part))?, &file.tensor(&name(scale))?)));
        Ok(Self {
            project: Linear::new((weights, bias)),
            mix: residual("attention.output.dense", "layer_scale1.lambda1")?,
            narrow: residual("mlp.fc2", "layer_scale2.lambda1")?,
            widen: Linear::new(file.module(&name("mlp.fc1"))?),
            attention_norm: file.norm(&name("norm1"))?,
            perceptron_norm: file.norm(&name("norm2"))?,
        })
    }

    pub fn apply(&self, tokens: &mut [Token], threads: usize) {
        let count = tokens.len();
        let mut projections: Vec<Projection> = vec![[0.0; _]; count];
        par_for_each(threads, tokens.chunks(BLOCK).zip(projections.chunks_mut(BLOCK)), |(tokens, projections)| {
            let tokens = self.attention_norm.of(tokens);
            confined(|| self.project.write(tokens.as_flattened(), projections.as_flattened_mut()));
        });
        let heads: Vec<Head> = par_map(threads, 0..HEADS, |head| Head::new(&projections, head)).collect();
        par_for_each(threads, tokens.chunks_mut(BLOCK).zip(projections.chunks(BLOCK)), |(tokens, projections)| {
            confined(|| {
                self.mix.add(attend(projections, &heads, count).as_flattened(), tokens.as_flattened_mut());
                let mut hidden = vec![0.0; tokens.len() * HIDDEN];
                self.widen.write(self.perceptron_norm.of(tokens).as_flattened(), &mut hidden);
                gelu(&mut hidden);
                self.narrow.add(&hidden, tokens.as_flattened_mut());
            });
        });
    }
}

impl Head {
    fn new(projections: &[Projection], head: usize) -> Self {
        let (count, first) = (projections.len(), head * HEAD_WIDTH);
        let mut values = vec![0.0; HEAD_WIDTH * count];
        for (token, projection) in projections.iter().enumerate() {
            for (channel, &value) in projection[2 * WIDTH + first..][..HEAD_WIDTH].iter().enumerate() {
                values[channel * count + token] = value;
            }
        }
        Self { keys: Packed::new(part(projections, WIDTH + first)), values: Packed::new(Rows::of(&values, count)) }
    }
}

/// One head's numbers of each projection, from the `first`.
fn part(projections: &[Projection], first: usize) -> Rows<'_> {
    Rows { values: &projections.as_flattened()[first..], count: projections.len(), width: HEAD_WIDTH, step: 3 * WIDTH }
}

/// What a block's queries gather from all `count` tokens, with the heads side by side.
fn attend(block: &[Projection], heads: &[Head], count: usize) -> Vec<Token> {
    let mut gathered = vec![[0.0; WIDTH]; block.len()];
    let (mut scores, mut answers) = (vec![0.0; block.len() * count], vec![[0.0; HEAD_WIDTH]; block.len()]);
    let zeros = vec![0.0; count];
    for (head, first) in heads.iter().zip((0..).step_by(HEAD_WIDTH)) {
        head.keys.multiply(part(block, first), Output { values: &mut scores, bias: &zeros, is_added: false });
        scores.chunks_mut(count).for_each(softmax);
        let output = Output { values: answers.as_flattened_mut(), bias: &[0.0; HEAD_WIDTH], is_added: false };
        head.values.multiply(Rows::of(&scores, count), output);
        for (token, answer) in gathered.iter_mut().zip(&answers) {
            token[first..][..HEAD_WIDTH].copy_from_slice(answer);
        }
    }
    gathered
}

/// A module whose outputs are each multiplied by a factor, which saves doing so for every token.
fn scaled((mut weights, mut bias): (Vec<f32>, Vec<f32>), factors: &[f32]) -> (Vec<f32>, Vec<f32>) {
    let inputs = weights.len() / bias.len();
    for ((row, bias), factor) in weights.chunks_mut(inputs).zip(&mut bias).zip(factors) {
        row.iter_mut().for_each(|weight| *weight *= factor);
        *bias *= factor;
    }
    (weights, bias)
}
