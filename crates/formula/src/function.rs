//! The functions and operators of formulas, and their values.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub(crate) enum Unary {
    Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Exp, Log, Log10, Log2, Sqrt, Cbrt, Abs, Sign, Step, Floor, Ceil,
}

impl Unary {
    #[rustfmt::skip]
    pub const NAMED: [(&str, Self); 24] = [
        ("sin", Self::Sin), ("cos", Self::Cos), ("tan", Self::Tan),
        ("asin", Self::Asin), ("acos", Self::Acos), ("atan", Self::Atan),
        ("sinh", Self::Sinh), ("cosh", Self::Cosh), ("tanh", Self::Tanh),
        ("asinh", Self::Asinh), ("acosh", Self::Acosh), ("atanh", Self::Atanh),
        ("exp", Self::Exp), ("log", Self::Log), ("ln", Self::Log), ("log10", Self::Log10), ("log2", Self::Log2),
        ("sqrt", Self::Sqrt), ("cbrt", Self::Cbrt), ("abs", Self::Abs), ("sign", Self::Sign),
        ("step", Self::Step), ("floor", Self::Floor), ("ceil", Self::Ceil),
    ];

    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Log10 => a.log10(),
            Self::Log2 => a.log2(),
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => a.cbrt(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Step if a.is_nan() => a,
            Self::Step => f64::from(a >= 0.0),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Multiply,
    /// A product that is 0 if either factor is, whatever the other. Only derivatives have it.
    GuardedMultiply,
    Divide,
    Power,
    Atan2,
    Hypot,
    Min,
    Max,
}

impl Binary {
    pub const NAMED: [(&str, Self); 5] = [
        ("pow", Self::Power),
        ("atan2", Self::Atan2),
        ("hypot", Self::Hypot),
        ("min", Self::Min),
        ("max", Self::Max),
    ];

    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::GuardedMultiply if a == 0.0 || b == 0.0 => 0.0,
            Self::Multiply | Self::GuardedMultiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
            // The standard `min` and `max` would hide a NaN.
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        }
    }
}
