//! Tone-maps PQ and HLG pixels to sRGB: mid-tones keep their place and highlights roll off.

use moxcms::{ColorProfile, TransferCharacteristics};

use crate::pixels::srgb;

/// Paper white, in nits (ITU-R BT.2408).
const REFERENCE_WHITE: f32 = 203.0;
/// The display that HLG is rendered for, in nits.
const HLG_PEAK: f32 = 1000.0;
/// That display's system gamma less 1, and the luminance of each primary (ITU-R BT.2100).
const HLG_EXTRA_GAMMA: f32 = 0.2;
const LUMINANCE: [f32; 3] = [0.2627, 0.678, 0.0593];
/// Light up to this share of paper white is left as it is.
const KNEE: f32 = 0.5;
const STEPS: usize = 4096;

pub(super) struct ToneMap {
    is_hlg: bool,
    to_linear: Vec<f32>,
    to_srgb_primaries: [[f32; 3]; 3],
    /// Indexed by the square root of linear light, for fine steps in the shadows.
    to_signal: Vec<u16>,
}

impl ToneMap {
    /// `None` unless `transfer` is an HDR curve.
    pub fn new(transfer: TransferCharacteristics, primaries: &ColorProfile) -> Option<Self> {
        let curve = match transfer {
            TransferCharacteristics::Smpte2084 => pq_light,
            TransferCharacteristics::Hlg => hlg_scene_light,
            _ => return None,
        };
        let steps = || (0..STEPS).map(|step| step as f32 / (STEPS - 1) as f32);
        let matrix = primaries.transform_matrix(&ColorProfile::new_srgb()).v;
        Some(Self {
            is_hlg: transfer == TransferCharacteristics::Hlg,
            to_linear: steps().map(curve).collect(),
            to_srgb_primaries: matrix.map(|row| row.map(|value| value as f32)),
            to_signal: steps().map(|x| (srgb::encode(x * x) * 65535.0 + 0.5) as u16).collect(),
        })
    }

    pub fn to_srgb(&self, signal: [u16; 3]) -> [u16; 3] {
        let [r, g, b] = signal.map(|value| self.to_linear[usize::from(value >> 4)]);
        let gain = if self.is_hlg {
            (LUMINANCE[0] * r + LUMINANCE[1] * g + LUMINANCE[2] * b).powf(HLG_EXTRA_GAMMA) * HLG_PEAK / REFERENCE_WHITE
        } else {
            1.0
        };
        let light = self.to_srgb_primaries.map(|m| (gain * (m[0] * r + m[1] * g + m[2] * b)).max(0.0));
        // One scale for all three channels keeps the hue.
        let peak = light[0].max(light[1]).max(light[2]);
        let scale = if peak > KNEE { roll_off(peak) / peak } else { 1.0 };
        light.map(|value| {
            let step = (value * scale).sqrt() * (STEPS - 1) as f32 + 0.5;
            self.to_signal[(step as usize).min(STEPS - 1)]
        })
    }
}

/// Leaves the knee at slope one and approaches white.
fn roll_off(light: f32) -> f32 {
    let excess = (light - KNEE) / (1.0 - KNEE);
    KNEE + (1.0 - KNEE) * excess / (1.0 + excess)
}

/// SMPTE ST 2084, in units of paper white.
fn pq_light(signal: f32) -> f32 {
    const C: [f32; 3] = [0.835_937_5, 18.851_563, 18.6875];
    const INVERSE_M1: f32 = 6.277_395;
    const M2: f32 = 78.84375;
    let power = signal.powf(1.0 / M2);
    let share = ((power - C[0]).max(0.0) / (C[1] - C[2] * power)).powf(INVERSE_M1);
    share * 10_000.0 / REFERENCE_WHITE
}

/// ITU-R BT.2100, from 0 to 1.
fn hlg_scene_light(signal: f32) -> f32 {
    const A: f32 = 0.178_832_77;
    const B: f32 = 0.284_668_92;
    const C: f32 = 0.559_910_7;
    if signal <= 0.5 { signal * signal / 3.0 } else { (((signal - C) / A).exp() + B) / 12.0 }
}
