//! The finishes a photo can be given.

/// One finish. The default is the one closest to what the eye saw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Look(usize);

impl Look {
    /// The default look for 0, then the others in turn, round and round.
    pub fn nth(n: u32) -> Self {
        Self(n as usize % STYLES.len())
    }

    /// Every look, the default first.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..STYLES.len()).map(Self)
    }

    /// The look with this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|look| look.name() == name)
    }

    /// `natural`, `airy`, `warm` or `crisp`.
    pub fn name(self) -> &'static str {
        self.style().name
    }

    pub(super) fn style(self) -> &'static Style {
        &STYLES[self.0]
    }
}

/// What a look asks of each stage.
pub(crate) struct Style {
    pub name: &'static str,
    /// Stops added to the exposure the room needs.
    pub brightness: f32,
    /// Added to the share by which broad differences in lighting are evened out.
    pub fill: f32,
    /// Stops added to the darker surfaces, and to the windows.
    pub shadows: f32,
    pub windows: f32,
    /// Stops of red against blue added once the cast is gone.
    pub warmth: f32,
    /// Stops of red and blue against green, likewise.
    pub tint: f32,
    /// The strength of the S-curve; 0 for none.
    pub contrast: f32,
    /// What chroma is multiplied by.
    pub saturation: f32,
    /// The share by which fine edges are strengthened.
    pub sharpening: f32,
}

/// It changes nothing, so each look says only what it adds.
const PLAIN: Style = Style {
    name: "",
    brightness: 0.0,
    fill: 0.0,
    shadows: 0.0,
    windows: 0.0,
    warmth: 0.0,
    tint: 0.0,
    contrast: 0.0,
    saturation: 1.0,
    sharpening: 0.0,
};

const STYLES: [Style; 4] = [
    Style { name: "natural", sharpening: 0.5, ..PLAIN },
    Style { name: "airy", brightness: 0.6, fill: 0.12, warmth: -0.04, saturation: 0.93, sharpening: 0.4, ..PLAIN },
    Style { name: "warm", brightness: 0.05, warmth: 0.36, contrast: 0.15, saturation: 1.05, sharpening: 0.4, ..PLAIN },
    Style { name: "crisp", fill: -0.05, warmth: -0.1, contrast: 0.9, saturation: 1.1, sharpening: 0.8, ..PLAIN },
];
