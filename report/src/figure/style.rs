//! Colours and markers.

use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self::hex(0xffffff);
    pub const INK: Self = Self::hex(0x222222);
    pub const GRID: Self = Self::hex(0xe6e6e6);
    const GREY: Self = Self::hex(0x555555);

    /// Okabe and Ito's colours, without the yellow, which is lost on white. Curves take all but
    /// the last in turn.
    pub const NAMED: [(&str, Self); 8] = [
        ("blue", Self::hex(0x0072b2)),
        ("red", Self::hex(0xd55e00)),
        ("green", Self::hex(0x009e73)),
        ("purple", Self::hex(0xcc79a7)),
        ("orange", Self::hex(0xe69f00)),
        ("sky", Self::hex(0x56b4e9)),
        ("black", Self::hex(0x000000)),
        ("grey", Self::GREY),
    ];

    const fn hex(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Self([red, green, blue])
    }

    /// One of [`Self::NAMED`], or `#rrggbb`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace("gray", "grey");
        let named = Self::NAMED.iter().find(|(name, _)| *name == text);
        named.map(|(_, colour)| *colour).or_else(|| {
            let is_code = |digits: &&str| {
                digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
            };
            let digits = text.strip_prefix('#').filter(is_code)?;
            u32::from_str_radix(digits, 16).ok().map(Self::hex)
        })
    }

    /// From dark at 0 to light at 1, for curves that have an order. It keeps that order in grey.
    pub fn ramp(share: f64) -> Self {
        let stops = [0x2d0a5e, 0x2f5fa8, 0x1b9e8a, 0x7fb93a, 0xeaa800].map(Self::hex);
        let place = share * (stops.len() - 1) as f64;
        let below = (place as usize).min(stops.len() - 2);
        stops[below].towards(stops[below + 1], place - below as f64)
    }

    fn towards(self, other: Self, share: f64) -> Self {
        Self([0, 1, 2].map(|channel| {
            let [from, to] = [self, other].map(|colour| f64::from(colour.0[channel]));
            (from + share * (to - from)).round() as u8
        }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    TriangleDown,
    Star,
    TriangleRight,
    Cross,
}

impl Marker {
    /// There is one more than there are colours in turn, so that 56 curves all differ.
    const ALL: [Self; 8] = [
        Self::Circle,
        Self::Square,
        Self::Triangle,
        Self::Diamond,
        Self::TriangleDown,
        Self::Star,
        Self::TriangleRight,
        Self::Cross,
    ];

    /// Its corners about the origin, at a radius of about 1.
    pub(super) fn outline(self) -> impl Iterator<Item = (f64, f64)> {
        let (corners, turn, outer, inner): (u32, _, _, _) = match self {
            Self::Circle => (20, 0.0, 1.0, 1.0),
            Self::Square => (4, 0.125, 1.25, 1.25),
            Self::Triangle => (3, 0.0, 1.35, 1.35),
            Self::Diamond => (4, 0.0, 1.3, 1.3),
            Self::TriangleDown => (3, 0.5, 1.35, 1.35),
            Self::Star => (10, 0.0, 1.5, 0.7),
            Self::TriangleRight => (3, 0.25, 1.35, 1.35),
            Self::Cross => (8, 0.125, 1.5, 0.6),
        };
        (0..corners).map(move |index| {
            let angle = std::f64::consts::TAU * (turn + f64::from(index) / f64::from(corners));
            let reach = [outer, inner][index as usize % 2];
            (reach * libm::sin(angle), -reach * libm::cos(angle))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    pub colour: Colour,
    pub marker: Marker,
}

impl Style {
    pub(super) const COLOURS: usize = Colour::NAMED.len() - 1;

    /// For guides, and the legend's explanations.
    pub const NEUTRAL: Self = Self {
        colour: Colour::GREY,
        marker: Marker::Circle,
    };

    pub(super) fn numbered(index: usize) -> Self {
        Self {
            colour: Colour::NAMED[index % Self::COLOURS].1,
            marker: Marker::ALL[index % Marker::ALL.len()],
        }
    }

    pub(super) fn pale(self) -> Self {
        Self {
            colour: self.colour.towards(Colour::WHITE, 0.5),
            ..self
        }
    }
}

/// How a solver or another curve looks in every figure.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CurveStyle {
    /// What legends call it.
    pub name: Option<String>,
    /// `#rrggbb`, or blue, red, green, purple, orange, sky, black or grey.
    #[serde(alias = "color")]
    pub colour: Option<String>,
    pub marker: Option<Marker>,
}

impl CurveStyle {
    pub(super) fn colour(&self) -> Option<Colour> {
        Colour::parse(self.colour.as_deref()?)
    }

    pub(super) fn over(&self, style: Style) -> Style {
        Style {
            colour: self.colour().unwrap_or(style.colour),
            marker: self.marker.unwrap_or(style.marker),
        }
    }
}
