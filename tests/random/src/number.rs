//! Arithmetic of every width, for the guards and indices of random programs.
//!
//! A number is a chain of operations on a source whose value is 0, 1 or 2. Its values are worked out here
//! only to keep indices in bounds and to aim guards. What a program really does, `explore` decides.

use fastrand::Rng;

use crate::program::ELEMENTS;

const STEPS: usize = 5;

/// An integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width {
    bits: u32,
    signed: bool,
}

impl Width {
    const LONG: Self = Self { bits: 64, signed: true };
    const INT: Self = Self { bits: 32, signed: true };

    fn any(rng: &mut Rng) -> Self {
        Self { bits: [8, 16, 32, 32, 64, 64][rng.usize(..6)], signed: rng.bool() }
    }

    fn least(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    fn most(self) -> i128 {
        self.least() + (1 << self.bits) - 1
    }

    fn wrap(self, value: i128) -> i128 {
        value.wrapping_sub(self.least()).rem_euclid(1 << self.bits) + self.least()
    }

    /// The name of the type, and the suffix of its literals.
    fn spelling(self) -> (&'static str, &'static str) {
        let [signed, unsigned] = match self.bits {
            8 => [("Byte", "y"), ("UByte", "uy")],
            16 => [("Short", "s"), ("UShort", "us")],
            32 => [("Int", "n"), ("UInt", "un")],
            _ => [("Long", ""), ("ULong", "ul")],
        };
        if self.signed { signed } else { unsigned }
    }

    fn literal(self, value: i64) -> String {
        let ((name, suffix), value) = (self.spelling(), self.wrap(value.into()));
        match value {
            _ if value == self.most() => format!("{name}.MAX_VALUE"),
            0.. => format!("{value}{suffix}"),
            _ if value == self.least() => format!("{name}.MIN_VALUE"),
            _ => format!("({value}{suffix})"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The innermost loop's index, or else 1.
    Index,
    /// 0 or 1, from the number of the program's arguments.
    ArgumentCount,
    /// 0 or 1, from the text of its first argument.
    ParsedArgument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
}

impl Operator {
    fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"][self as usize]
    }

    fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::ShiftRightUnsigned)
    }

    /// None if it throws, or overflows by accident. xten assumes that `Int` and `Long` do not, but a
    /// multiplication by a huge constant is a hash.
    fn apply(self, width: Width, left: i128, right: i128) -> Option<i128> {
        let count = u32::try_from(right).ok().filter(|&count| count < width.bits);
        let exact = match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide => left.checked_div(right)?,
            Self::Remainder => left.checked_rem(right)?,
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft => left << count?,
            Self::ShiftRight => left >> count?,
            Self::ShiftRightUnsigned => left.rem_euclid(1 << width.bits) >> count?,
        };
        let is_hash = self == Self::Multiply && right.abs() >> (width.bits - 4) != 0;
        let may_wrap = !width.signed || width.bits < 32 || self.is_shift() || is_hash;
        Some(width.wrap(exact)).filter(|&wrapped| may_wrap || wrapped == exact)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Convert(Width),
    Complement,
    Negate,
    /// The constant is converted to the number's type, unless it is the count of a shift.
    With(Operator, i64),
    WithSource(Operator),
}

impl Step {
    fn any(rng: &mut Rng, width: Width) -> Self {
        use Operator::*;
        let small = rng.i64(1..5);
        let mut pick = |operators: &[Operator]| operators[rng.usize(..operators.len())];
        let (shift, bitwise) = (pick(&[ShiftLeft, ShiftRight, ShiftRightUnsigned]), pick(&[And, Or, Xor]));
        let (sum, quotient) = (pick(&[Add, Subtract, Subtract]), pick(&[Divide, Remainder]));
        let with_source = pick(&[Add, Subtract, Multiply, Xor, Or]);
        let bits = i64::from(width.bits);
        match rng.u8(..16) {
            0..4 => Self::Convert(Width::any(rng)),
            4 => Self::Complement,
            5 => Self::Negate,
            6 | 7 => Self::With(sum, small),
            8 => Self::With(sum, [127, 255, 1000, 32_767, 1 << 31][rng.usize(..5)]),
            9 => Self::With(Multiply, [2, 3, 64, 128, 1 << 15, 1 << 31][rng.usize(..6)]),
            10 => Self::With(Multiply, 0x61C8_8646_80B5_83EB >> (64 - bits)),
            11 => Self::With(quotient, small + 1),
            12 => Self::With(bitwise, if rng.bool() { small } else { -small }),
            13 | 14 => Self::With(shift, [1, 2, bits / 2, bits - 2, bits - 1][rng.usize(..5)]),
            _ => Self::WithSource(with_source),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub source: Source,
    steps: [Option<Step>; STEPS],
}

impl Number {
    fn any(rng: &mut Rng, source: Source) -> Self {
        let mut number = Self { source, steps: [None; STEPS] };
        if rng.bool() {
            number = number.then(Step::Convert(Width::any(rng)));
        }
        (0..rng.u8(..=3)).fold(number, |number, _| number.then(Step::any(rng, number.width())))
    }

    /// An index of the shared rail, whose values for the sources 0, 1 and 2 pass a test.
    pub fn index(rng: &mut Rng, source: Source, wanted: impl Fn([i128; 3]) -> bool) -> Self {
        loop {
            let raw = Self::any(rng, source);
            let least = raw.values().into_iter().flatten().min().unwrap_or(0);
            let number = raw.then(match rng.u8(..8) {
                0 | 1 => {
                    Step::With(Operator::ShiftRightUnsigned, (raw.width().bits - ELEMENTS.ilog2()).into())
                }
                2 | 3 => Step::Convert(Width::any(rng)),
                4 => Step::With(Operator::Remainder, ELEMENTS.into()),
                5 => Step::With(Operator::And, (ELEMENTS - 1).into()),
                _ => Step::With(Operator::Subtract, least as i64),
            });
            if number.is_index() && number.values().is_some_and(&wanted) {
                return number;
            }
        }
    }

    fn then(mut self, step: Step) -> Self {
        *self.steps.iter_mut().find(|slot| slot.is_none()).expect("no chain is longer") = Some(step);
        self
    }

    fn width(&self) -> Width {
        let converted = |step: &Step| if let Step::Convert(width) = step { Some(*width) } else { None };
        self.steps.iter().flatten().rev().find_map(converted).unwrap_or(Width::LONG)
    }

    fn value(&self, source: i128) -> Option<i128> {
        let (mut width, mut value) = (Width::LONG, source);
        for &step in self.steps.iter().flatten() {
            value = match step {
                Step::Convert(to) => {
                    width = to;
                    to.wrap(value)
                }
                Step::Complement => width.wrap(!value),
                Step::Negate => Operator::Subtract.apply(width, 0, value)?,
                Step::With(shift, count) if shift.is_shift() => shift.apply(width, value, count.into())?,
                Step::With(operator, constant) => {
                    operator.apply(width, value, width.wrap(constant.into()))?
                }
                Step::WithSource(operator) => operator.apply(width, value, source)?,
            };
        }
        Some(value)
    }

    fn values(&self) -> Option<[i128; 3]> {
        Some([self.value(0)?, self.value(1)?, self.value(2)?])
    }

    pub fn is_index(&self) -> bool {
        self.values().is_some_and(|values| values.iter().all(|value| (0..ELEMENTS.into()).contains(value)))
    }

    /// Each number that has one step less.
    pub fn simpler(self) -> impl Iterator<Item = Self> {
        let without = move |index: usize| {
            let mut number = self;
            number.steps[index].take().map(|_| number)
        };
        (0..STEPS).filter_map(without).filter(|number| number.values().is_some())
    }

    fn text(&self, source: &str) -> String {
        let (mut width, mut text) = (Width::LONG, source.to_owned());
        for &step in self.steps.iter().flatten() {
            text = match step {
                Step::Convert(to) => {
                    width = to;
                    format!("({text} as {})", to.spelling().0)
                }
                Step::Complement => format!("(~{text})"),
                Step::Negate => format!("(-{text})"),
                Step::With(shift, count) if shift.is_shift() => {
                    format!("({text} {} {count})", shift.symbol())
                }
                Step::With(operator, constant) => {
                    format!("({text} {} {})", operator.symbol(), width.literal(constant))
                }
                Step::WithSource(operator) => {
                    format!("({text} {} ({source} as {}))", operator.symbol(), width.spelling().0)
                }
            };
        }
        text
    }

    /// In a type that can index a rail.
    pub fn index_text(&self, source: &str) -> String {
        let conversion = if [Width::LONG, Width::INT].contains(&self.width()) { "" } else { " as Long" };
        self.text(source) + conversion
    }
}

/// A comparison of a number with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    pub number: Number,
    comparison: &'static str,
    bound: i64,
    /// Both sides are converted to `Double` first.
    is_floating: bool,
}

impl Condition {
    /// One whose truths for the sources 0, 1 and 2 pass a test.
    pub fn any(rng: &mut Rng, source: Source, wanted: impl Fn([bool; 3]) -> bool) -> Self {
        loop {
            let number = Number::any(rng, source);
            let Some(values) = number.values() else { continue };
            let bound = match rng.u8(..8) {
                0 => number.width().most() - rng.i128(0..2),
                1 => number.width().least(),
                2..5 => [0, 0, 1, 5, 100][rng.usize(..5)],
                _ => values[rng.usize(..3)],
            } as i64;
            let comparison = ["<", "<=", "==", "!=", ">", ">="][rng.usize(..6)];
            let condition = Self { number, comparison, bound, is_floating: rng.u8(..8) == 0 };
            if wanted(values.map(|value| condition.holds(value))) {
                return condition;
            }
        }
    }

    fn holds(&self, value: i128) -> bool {
        let bound = self.number.width().wrap(self.bound.into());
        let order =
            if self.is_floating { (value as f64).total_cmp(&(bound as f64)) } else { value.cmp(&bound) };
        match self.comparison {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            "==" => order.is_eq(),
            "!=" => order.is_ne(),
            ">" => order.is_gt(),
            _ => order.is_ge(),
        }
    }

    pub fn simpler(self) -> impl Iterator<Item = Self> {
        let exact = self.is_floating.then_some(Self { is_floating: false, ..self });
        exact.into_iter().chain(self.number.simpler().map(move |number| Self { number, ..self }))
    }

    pub fn text(&self, source: &str) -> String {
        let sides = [self.number.text(source), self.number.width().literal(self.bound)];
        let [left, right] =
            sides.map(|side| if self.is_floating { format!("({side} as Double)") } else { side });
        format!("{left} {} {right}", self.comparison)
    }
}
