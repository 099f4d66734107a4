//! Methods of one loop or nest each, of the kinds that are versioned and vectorised: every width and conversion,
//! branches, reductions, strides, structs, regions, strings, short rails, and rails that overlap or are one.

use fastrand::Rng;

/// A type, the suffix of its literals, and the letter of its rails (`ia`, `ib`) and variables (`i0`, `i1`).
#[derive(Clone, Copy, PartialEq)]
struct Lane(&'static str, &'static str, char);

const INT: Lane = Lane("Int", "n", 'i');
const LONG: Lane = Lane("Long", "", 'l');
const FLOAT: Lane = Lane("Float", ".5f", 'f');
const DOUBLE: Lane = Lane("Double", ".25", 'd');
const LANES: [Lane; 10] = [
    INT,
    LONG,
    FLOAT,
    DOUBLE,
    Lane("Byte", "y", 'b'),
    Lane("Short", "s", 's'),
    Lane("UByte", "uy", 'c'),
    Lane("UShort", "us", 't'),
    Lane("UInt", "un", 'u'),
    Lane("ULong", "ul", 'w'),
];

/// What every sweep uses.
pub const SUPPORT: &str = "
    static struct Cell(x:Double, y:Double, n:Int) {}
    static class Tally { var count:Long; var sum:Double; }
    static def noise(index:Long):Long {
        val z = (index + 1) * 6364136223846793005;
        return (z ^ (z >>> 29)) * 2862933555777941757;
    }
    @x10.compiler.NoInline static def whole(index:Long):Long {
        val z = noise(index);
        return z % 13 == 0 ? Long.MIN_VALUE >> (z >>> 61 << 3) : z >> (z >>> 8 & 63);
    }
    @x10.compiler.NoInline static def real(index:Long, wild:Boolean):Double {
        val z = noise(index) >>> 8;
        if (z % 8 == 0) return z % 16 == 0 ? 0.0 : -0.0;
        return !wild ? whole(index) % 1000 / 8.0 : z % 31 == 0 ? Double.NaN : whole(index) / 3.0;
    }
    @x10.compiler.NoInline static def mix(hash:Long, value:Long):Long = noise(hash) + value;
    @x10.compiler.NoInline static def mix(hash:Long, value:Double):Long =
        mix(hash, value != value ? 1 : value.toRawLongBits());
    @x10.compiler.NoInline static def hashOf(values:Rail[Long]):Long = mix(values(0), values(3));
";

/// A method of this name from a small `Long`, which it cannot know, to a hash of all its state.
pub fn sweep(name: &str, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut pick = || LANES[if rng.bool() { rng.usize(..4) } else { rng.usize(..LANES.len()) }];
    let mut lanes = vec![pick(), pick()];
    lanes.truncate(if lanes[0] == lanes[1] || rng.bool() { 1 } else { 2 });
    let mut writer = Writer { is_plain: rng.u8(..3) > 0, rng, lanes, indices: vec!["k"] };

    let (mut setup, mut ending, wild) = (String::new(), String::new(), writer.rng.bool());
    for lane @ Lane(ty, _, letter) in writer.lanes.clone() {
        let (value, wide) = if is_float(lane) {
            (format!("real(k + p, {wild})"), "Double")
        } else {
            ("whole(k + p)".to_owned(), "Long")
        };
        let other = if writer.rng.u8(..3) == 0 { "p > 0" } else { "p < 0" };
        setup += &format!(
            "        val {letter}a = new Rail[{ty}](size, (k:Long) => {value} as {ty});
        val {letter}b = {other} ? {letter}a : new Rail[{ty}](size, (k:Long) => {letter}a(size - 1 - k));
        val {letter}0 = {letter}a(p); var {letter}1:{ty} = {letter}a(7);\n"
        );
        ending += &format!(
            "        for (v in {letter}a) hash = mix(hash, v as {wide});
        for (v in {letter}b) hash = mix(hash, v as {wide});
        hash = mix(hash, {letter}1 as {wide});\n"
        );
    }
    let head = writer.head();
    let mut body: String = (0..writer.rng.u8(1..=3)).map(|_| writer.stmt(2)).collect();
    if writer.indices.contains(&"step") {
        body += writer.pick(&[" step++;", " step += 2;", " step += p;", " step--;"]);
    }
    if body.contains("text") {
        let letters = writer.pick(&[2, 256, 256, 300]);
        setup += &format!(
            "        val text = new String(new Rail[Char](size, (k:Long) => Char.chr(((noise(k) >>> 9) % {letters}) as Int)));\n"
        );
    }
    if body.contains("spare") {
        setup += "        var spare:Rail[Long] = new Rail[Long](4);\n";
    }
    let extras = [
        ("flags", "new Rail[Boolean](size, (k:Long) => noise(k) < 0)", "v ? 1 : 0"),
        ("zs", "new Rail[Complex](size, (k:Long) => Complex(real(k, false), k))", "v.re + 3 * v.im"),
        (
            "cells",
            "new Rail[Cell](size, (k:Long) => Cell(real(k, false), k, k as Int))",
            "v.x + 3 * v.y + 5 * v.n",
        ),
    ];
    for (rail, start, value) in extras.into_iter().filter(|(rail, ..)| body.contains(rail)) {
        setup += &format!("        val {rail} = {start};\n");
        ending += &format!("        for (v in {rail}) hash = mix(hash, {value});\n");
    }
    format!(
        "
    static def {name}(p:Long, tally:Tally):Long {{
        val size = 400 + p; var hash:Long = 0; var step:Long = 90;
{setup}        try {{
            {head} {{{body} }}
        }} catch (e:Exception) {{ hash += e.typeName().length(); }}
{ending}        return mix(mix(mix(hash, step), tally.count), tally.sum);
    }}
"
    )
}

fn is_float(lane: Lane) -> bool {
    lane == FLOAT || lane == DOUBLE
}

struct Writer {
    rng: Rng,
    lanes: Vec<Lane>,
    /// The integers that step with the loop.
    indices: Vec<&'static str>,
    /// Its accesses are mostly side by side.
    is_plain: bool,
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn lane(&mut self) -> Lane {
        self.lanes[self.rng.usize(..self.lanes.len())]
    }

    fn head(&mut self) -> String {
        let (low, high) = (self.pick(&["4", "5", "p + 1"]), self.rng.u8(8..96));
        if self.rng.u8(..6) == 0 {
            self.indices.push("step");
        }
        match self.rng.u8(..13) {
            10..13 => self.nest(),
            0 => format!("for (var k:Int = ({low}) as Int; k < {high}n + (p as Int); k++)"),
            1 => format!("for (var k:Long = {low}; k < {high} + p; k++)"),
            2 => {
                self.indices.push("(row * 20 + k)");
                format!("for ([row, k] in x10.regionarray.Region.make(0..2, ({low})..({high} + p)))")
            }
            _ => format!("for (k in ({low})..({high} + p))"),
        }
    }

    /// Two loops, of which the inner is short, and may be empty or overrun its rails in some iteration of the outer.
    fn nest(&mut self) -> String {
        let rows = self.pick(&["2 * p", "5 * p", "7 * p", "40 * p"]);
        let outer = match self.rng.u8(..5) {
            0 => format!(
                "for (var row:Long = p; row < {rows}; row += {})",
                self.pick(&["p", "p - 1", "2 * p + 1"])
            ),
            1 => format!("for (var row:Long = p; row <= {rows}; row += p)"),
            2 => format!("for (var row:Long = {rows}; row >= p - 2; row--)"),
            _ => format!("for (row in ({})..({rows}))", self.pick(&["0", "1", "p", "p - 5"])),
        };
        self.indices.extend([
            self.rng.choice(["(row * 20 + k)", "(row * p + k)", "(k * p - row)"]).expect("there are some"),
            "(row + k)",
        ]);
        let columns =
            self.pick(&["4..(p + 4)", "4..(5 * p)", "row..(row + p)", "4..(row + 3)", "p..(p + 8)"]);
        format!("{outer} for (k in {columns})")
    }

    fn index(&mut self) -> String {
        let k = self.indices[self.rng.usize(..self.indices.len())];
        match self.rng.u8(..if self.is_plain { 12 } else { 20 }) {
            0..7 => k.to_owned(),
            7..10 => format!(
                "{k} {}",
                self.pick(&["+ 1n", "- 1n", "+ 2n", "+ 3n", "+ 4n", "- 4n", "+ 8n", "+ 33n"])
            ),
            10 | 11 => format!("{k} {}", self.pick(&["+ p", "- p", "+ 50 * p", "+ (p as Int)"])),
            12 | 13 => format!("{k} * {}", self.pick(&["2n", "2n + 1n", "3n", "p", "p + 1", "(p - 3)", "5"])),
            14 => format!("200 - {k}"),
            _ => self.pick(&["p", "2", "20", "size - 1"]).to_owned(),
        }
    }

    fn element(&mut self, Lane(_, _, letter): Lane) -> String {
        format!("{letter}{}({})", self.pick(&['a', 'b']), self.index())
    }

    fn leaf(&mut self, lane @ Lane(ty, suffix, letter): Lane) -> String {
        match self.rng.u8(..20) {
            0..11 => self.element(lane),
            11 | 12 => format!("{letter}0"),
            13 => format!("(({}) as {ty})", self.index()),
            14 if lane == DOUBLE || lane == INT => {
                let part = self.pick(&["zs(#).re", "zs(#).im", "cells(#).x", "cells(#).y", "cells(#).n"]);
                format!("({} as {ty})", part.replace('#', &self.index()))
            }
            15 if self.rng.u8(..4) == 0 => format!("{letter}1"),
            17 if !is_float(lane) => format!("(text.charAt(({}) as Int).ord() as {ty})", self.index()),
            16 => format!("{ty}.{}", self.pick(&["MAX_VALUE", "MIN_VALUE"])),
            _ => format!("{}{suffix}", self.pick(&[0, 1, 2, 3, 7, 100])),
        }
    }

    fn expr(&mut self, lane @ Lane(ty, suffix, _): Lane, depth: u32) -> String {
        let Some(deeper) = depth.checked_sub(1) else { return self.leaf(lane) };
        let (a, b) = (self.expr(lane, deeper), self.expr(lane, deeper / 2));
        let text = match self.rng.u8(..16) {
            0..4 => format!("{a} {} {b}", self.pick(&["+", "-", "*"])),
            4 if is_float(lane) => format!("{a} / {b}"),
            4 => format!("{a} {} {}{suffix}", self.pick(&["/", "%"]), self.pick(&[2, 3, 7, 16, 100])),
            5 | 6 if is_float(lane) => format!("Math.{}({a})", self.pick(&["abs", "sqrt", "floor", "ceil"])),
            5 => format!("{a} {} {b}", self.pick(&["&", "|", "^"])),
            6 => {
                format!("{a} {} {}", self.pick(&["<<", ">>", ">>>"]), self.pick(&["1", "5", "33", "p", "k"]))
            }
            7 if is_float(lane) || lane == INT || lane == LONG => {
                format!("Math.{}({a}, {b})", self.pick(&["min", "max"]))
            }
            8 if lane == INT || lane == LONG => format!("Math.abs({a})"),
            9 => format!("{} ? {a} : {b}", self.condition()),
            10 => format!("{a} {} {b} ? {a} : {b}", self.pick(&["<", ">", "<=", ">="])),
            11..14 => {
                let other = self.lane();
                self.expr(other, deeper)
            }
            14 if !ty.starts_with('U') => format!("-{a}"),
            _ => a,
        };
        format!("(({text}) as {ty})")
    }

    fn condition(&mut self) -> String {
        let (lane, op) = (self.lane(), self.pick(&["<", "<=", ">", ">=", "==", "!="]));
        match self.rng.u8(..12) {
            0 | 1 => {
                format!("({} {} {})", self.condition(), self.pick(&["&&", "||", "^", "=="]), self.condition())
            }
            2 => format!("{}flags({})", self.pick(&["", "!"]), self.index()),
            3 => format!("((({}) as Long) {op} 10 * p)", self.index()),
            _ => format!("({} {op} {})", self.element(lane), self.leaf(lane)),
        }
    }

    fn stmt(&mut self, depth: u32) -> String {
        let lane @ Lane(ty, _, letter) = self.lane();
        let size = self.rng.u32(..=3);
        let (value, target) = (self.expr(lane, size), self.element(lane));
        match self.rng.u8(..33) {
            30 | 31 => {
                // The rail can be in the frame, unless the next iteration or the end can still see it.
                let then = self.pick(&["", "", "hash += spare(1); spare = few;", "hash += hashOf(few);"]);
                format!(
                    " {{ val few = new Rail[Long](4); few((k as Long) & 3) += {value} as Long; {then} {target} = few(p - 2) as {ty}; }}"
                )
            }
            32 => {
                let part =
                    format!("text.substring(({}) as Int).substring(0n, (k % 20) as Int)", self.index());
                let used = self.pick(&[
                    "#.hashCode()",
                    "#.equals(text.substring(7n, 9n)) ? 1 : 0",
                    "new x10.util.StringBuilder().add(k).add(#).add('.').result().hashCode()",
                ]);
                format!(" hash += {};", used.replace('#', &part))
            }
            28 | 29 => {
                let (a, b, to) =
                    (self.element(lane), self.element(lane), self.pick(&["step++", "step--", "k", "step"]));
                let other = self.pick(&["", "step += 7;", "hash += k;"]);
                format!(
                    " {{ val x = {a}; val y = {b}; if (x <= y) {{ {letter}a({to}) = x; {other} }} else {letter}a({to}) = y; }}"
                )
            }
            0..3 if depth > 0 => format!(" if ({}) {{{} }}", self.condition(), self.stmt(depth - 1)),
            3 | 4 if depth > 0 => {
                format!(
                    " if ({}) {{{} }} else {{{} }}",
                    self.condition(),
                    self.stmt(depth - 1),
                    self.stmt(depth - 1)
                )
            }
            5 => {
                format!(" if ({}) {target} = {value}; else {target} = {};", self.condition(), self.leaf(lane))
            }
            6 => format!(" if ({}) continue;", self.condition()),
            7..10 => {
                let ops: &[&str] =
                    if is_float(lane) { &["+", "-", "*"] } else { &["+", "-", "*", "&", "|", "^"] };
                format!(" {letter}1 {}= {value};", self.pick(ops))
            }
            10 => format!(" if ({value} {} {letter}1) {letter}1 = {value};", self.pick(&["<", ">", ">="])),
            11 if is_float(lane) || lane == INT => {
                format!(" {letter}1 = Math.{}({letter}1, {value});", self.pick(&["min", "max"]))
            }
            12 => format!(" {letter}1 = {value};"),
            13 => format!(" flags({}) = {};", self.index(), self.condition()),
            14 if is_float(lane) => format!(" tally.sum += {value};"),
            14 => format!(" tally.count += {value} as Long;"),
            15 | 16 if lane == DOUBLE => {
                format!(" zs({}) = zs({}) * Complex({value}, {target});", self.index(), self.index())
            }
            17 if lane == DOUBLE => format!(" cells({}) = Cell({value}, {target}, k as Int);", self.index()),
            _ => format!(" {target} {} {value} as {ty};", self.pick(&["=", "=", "+=", "-="])),
        }
    }
}
