//! Sequential methods that give the optimiser work: arithmetic of every width, loops over rails that may
//! be one rail, objects that may be one object, jumps, and checks that sometimes fail.

use fastrand::Rng;

/// What every kernel can use.
pub const SUPPORT: &str = "
    static class Node { var value:Long; var next:Node; def step(n:Long):Long = value += n; }
    static class Twice extends Node { def step(n:Long):Long = value += 2 * n; }
    static struct Pair(left:Long, right:Double) {}
";

/// A type, the suffix of its literals, and its variables.
#[derive(Clone, Copy, PartialEq)]
struct Number(&'static str, &'static str, &'static [&'static str]);

const LONG: Number = Number("Long", "", &["x", "y", "o.value", "q.value"]);
const INT: Number = Number("Int", "n", &["n", "m"]);
const DOUBLE: Number = Number("Double", ".25", &["f", "g"]);
const FLOAT: Number = Number("Float", ".5f", &["h"]);
const NUMBERS: [Number; 10] = [
    LONG,
    LONG,
    LONG,
    INT,
    INT,
    DOUBLE,
    FLOAT,
    Number("UInt", "un", &["u"]),
    Number("ULong", "ul", &["w"]),
    Number("Byte", "y", &["b"]),
];

/// A method of this name from a small `Long`, which it cannot know, to the text of all its state.
pub fn kernel(name: &str, seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), indices: Vec::new(), names: 0 };
    let size = *writer.pick(&["9", "16", "p + 9", "p + 14"]);
    let other_rail = *writer.pick(&["a", "p > 1 ? a : new Rail[Long](5)", "new Rail[Long](12, 3)"]);
    let other_doubles = *writer.pick(&["r", "new Rail[Double](a.size, 1.5)"]);
    let other_node = *writer.pick(&["o", "p > 1 ? o : new Node()", "new Twice()"]);
    let body: String = (0..4).map(|_| writer.attempt(2)).collect();
    format!(
        "
    static def {name}(p:Long):String {{
        var x:Long = p; var y:Long = 5; var n:Int = p as Int; var m:Int = -7n; var u:UInt = 9un; var w:ULong = 2ul;
        var b:Byte = 3y; var f:Double = 0.5; var g:Double = p; var h:Float = 2.0f; var pair:Pair = Pair(1, 2.0);
        val a = new Rail[Long]({size}, (i:Long) => i * i - p); val c:Rail[Long] = {other_rail};
        val r = new Rail[Double](a.size, (i:Long) => i / 4.0); val s:Rail[Double] = {other_doubles};
        val t = new Rail[Int](a.size, 2n); var o:Node = new Node(); var q:Node = {other_node};
{body}        return [x as Any, y, n, m, u, w, b, f, g, h, pair, o.value, q.value].toString(99) + a.toString(99)
            + c.toString(99) + r.toString(99) + s.toString(99) + t.toString(99);
    }}
"
    )
}

fn indent(depth: u32, line: &str) -> String {
    format!("{}{line}\n", "    ".repeat(depth as usize))
}

struct Writer {
    rng: Rng,
    /// The indices of the loops around, which no statement assigns.
    indices: Vec<String>,
    names: u32,
}

impl Writer {
    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.rng.usize(..choices.len())]
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// A `Long` near the bounds of the rails.
    fn index(&mut self) -> String {
        match (self.rng.choice(&self.indices).cloned(), self.rng.u8(..12)) {
            (Some(index), 0..6) => index,
            (Some(index), 6..9) => {
                format!("{index} {}", self.pick(&["+ 1", "- 1", "+ 2", "* 2", "/ 2", "% 3", "+ p"]))
            }
            (_, 9) => format!("{} & 7", self.pick(&["x", "y"])),
            (_, 10) => self.pick(&["p", "a.size - 1", "c.size - p"]).to_string(),
            _ => self.rng.u8(..9).to_string(),
        }
    }

    fn place(&mut self, ty: Number) -> String {
        let rails: &[&str] = match ty {
            LONG => &["a", "c"],
            DOUBLE => &["r", "s"],
            INT => &["t"],
            _ => &[],
        };
        match self.rng.choice(rails) {
            Some(rail) if self.rng.bool() => format!("{rail}({})", self.index()),
            _ => self.pick(ty.2).to_string(),
        }
    }

    fn expr(&mut self, ty: Number, depth: u32) -> String {
        let Number(name, suffix, _) = ty;
        let is_float = ty == DOUBLE || ty == FLOAT;
        let Some(deeper) = depth.checked_sub(1) else {
            return match self.rng.u8(..12) {
                0..7 => self.place(ty),
                7 => format!("(({}) as {name})", self.index()),
                8 => format!("{name}.{}", self.pick(&["MAX_VALUE", "MIN_VALUE"])),
                _ => format!("{}{suffix}", self.pick(&[0, 1, 2, 3, 4, 7, 8, 10, 64, 127])),
            };
        };
        let (left, right) = (self.expr(ty, deeper), self.expr(ty, 0));
        let (left, right) = if self.rng.u8(..4) == 0 { (right, left) } else { (left, right) };
        match self.rng.u8(..14) {
            0..5 => format!("({left} {} {right})", self.pick(&["+", "-", "*"])),
            5 | 6 => format!("({left} {} {right})", self.pick(&["/", "%"])),
            7 if !is_float => format!("({left} {} {right})", self.pick(&["&", "|", "^"])),
            8 if !is_float => {
                format!("({left} {} {})", self.pick(&["<<", ">>", ">>>"]), self.pick(&["1", "3", "33", "x"]))
            }
            9 => format!("({} ? {left} : {right})", self.condition()),
            10 => format!("({} as {name})", self.any_expr(deeper)),
            11 => format!(
                "({} as {name})",
                self.pick(&["pair.left", "pair.right", "q.step(p)", "y++", "o.next.value"])
            ),
            _ => left,
        }
    }

    fn any_expr(&mut self, depth: u32) -> String {
        let ty = *self.pick(&NUMBERS);
        self.expr(ty, depth)
    }

    fn condition(&mut self) -> String {
        let (ty, op) = (*self.pick(&NUMBERS), *self.pick(&["<", "<=", ">", ">=", "==", "!="]));
        match self.rng.u8(..6) {
            0 => format!("({} {} {})", self.condition(), self.pick(&["&&", "||"]), self.condition()),
            1 | 2 => format!("(({}) {op} ({}) + p - 3)", self.index(), self.index()),
            _ => format!("({} {op} {})", self.place(ty), self.expr(ty, 0)),
        }
    }

    fn block(&mut self, depth: u32) -> String {
        (0..self.rng.u8(1..=3)).map(|_| self.stmt(depth)).collect()
    }

    fn region(&mut self, depth: u32, head: &str, tail: &str) -> String {
        indent(depth, &format!("{head} {{")) + &self.block(depth + 1) + &indent(depth, &format!("}}{tail}"))
    }

    /// A failed check ends only this much of the kernel, and shows in the result.
    fn attempt(&mut self, depth: u32) -> String {
        let cleanup = *self.pick(&["", "", " finally { x ^= y; }"]);
        let exception = self.name("e");
        let tail = format!(
            " catch ({exception}:Exception) {{ m = m * 31n + {exception}.typeName().length(); }}{cleanup}"
        );
        self.region(depth, "try", &tail)
    }

    fn repetition(&mut self, depth: u32) -> String {
        let (index, counter) = (self.name("i"), self.name("k"));
        let low = *self.pick(&["0", "0", "1", "p - 2", "-1"]);
        let high = *self.pick(&["a.size - 1", "a.size - 2", "a.size", "c.size - 1", "7", "p", "x & 7"]);
        let (head, read) = match self.rng.u8(..8) {
            0..3 => (format!("for ({index} in ({low})..({high}))"), index),
            3 => (format!("for (var {index}:Long = {low}; {index} < ({high}); {index}++)"), index),
            4 => (
                format!(
                    "for (var {index}:Long = {low}; {index} <= ({high}); {index} += {})",
                    self.rng.u8(1..4)
                ),
                index,
            ),
            5 => (format!("for (var {index}:Long = {high}; {index} >= {low}; {index}--)"), index),
            6 => (
                format!("for (var {counter}:Int = 0n; {counter} < ({high}); {counter}++)"),
                format!("({counter} as Long)"),
            ),
            _ => (format!("for (var {index}:Long = 0; {index} <= (({high}) & 15); {index}++)"), index),
        };
        self.indices.push(read);
        let text = self.region(depth, &head, "");
        self.indices.pop();
        text
    }

    fn stmt(&mut self, depth: u32) -> String {
        let ty = *self.pick(&NUMBERS);
        let can_nest = depth < 5;
        let line = match self.rng.u8(..24) {
            0..7 if can_nest && self.indices.len() < 2 && (self.indices.is_empty() || self.rng.bool()) => {
                return self.repetition(depth);
            }
            7 | 8 if can_nest => {
                let head = format!("if ({})", self.condition());
                return self.region(depth, &head, "");
            }
            9 if can_nest => return self.attempt(depth),
            10 if !self.indices.is_empty() => {
                format!("if ({}) {};", self.condition(), self.pick(&["break", "continue"]))
            }
            11 => format!("pair = Pair({}, {});", self.expr(LONG, 1), self.expr(DOUBLE, 1)),
            12 => self
                .pick(&["o = new Node();", "q = o;", "o.next = q;", "q = new Twice();", "o.step(x);"])
                .to_string(),
            13 => format!("x += ((v:Long) => v * p + a(v & 7))({});", self.expr(LONG, 1)),
            _ => {
                let depth = self.rng.u32(..3);
                format!(
                    "{} {} {};",
                    self.place(ty),
                    self.pick(&["=", "=", "+=", "-=", "*="]),
                    self.expr(ty, depth)
                )
            }
        };
        indent(depth, &line)
    }
}
