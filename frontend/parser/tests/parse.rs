//! The shape of trees, the limits, and that no text upsets the parser. The wording of errors is in the
//! snapshots of `tests/check/syntax`.

use xten_parser::{MAX_CHAIN, MAX_NESTING, Parsed, parse};
use xten_source::{Category, FileId};
use xten_syntax::visit::{Node, walk};
use xten_syntax::*;

const TOUR: &str = include_str!("tour.x10");

fn in_method(body: &str) -> (String, Parsed) {
    let text = format!("class A {{ def f() {{ {body} }} }}");
    let parsed = parse(FileId(0), &text);
    (text, parsed)
}

fn expressions(file: &File) -> Vec<&Expr> {
    let mut found = Vec::new();
    walk(file.roots(), |node| {
        if let Node::Expr(expr) = node {
            found.push(expr);
        }
        true
    });
    found
}

/// The expression with each of its operators in angle brackets.
fn grouped(source: &str) -> String {
    use ExprKind::*;
    let (text, parsed) = in_method(&format!("return {source};"));
    assert_eq!(parsed.diagnostics, []);
    let all = expressions(&parsed.file);
    let is_operator = |kind: &ExprKind| {
        matches!(kind, Binary { .. } | Unary { .. } | Cast { .. } | Conditional { .. } | Assign { .. })
            || matches!(kind, InstanceOf { .. } | Closure(_) | Subtype { .. })
    };
    let spans: Vec<_> = all.iter().filter(|expr| is_operator(&expr.kind)).map(|expr| expr.span).collect();
    let marked = |at: usize| {
        let opens = spans.iter().filter(|span| span.range().start == at).count();
        let closes = spans.iter().filter(|span| span.range().end == at + 1).count();
        "‹".repeat(opens) + &text[at..=at] + &"›".repeat(closes)
    };
    all[0].span.range().map(marked).collect()
}

#[test]
fn precedence() {
    for expected in [
        "‹‹a - ‹b * c›› - d›",
        "‹‹0..n› - 1›",
        "‹-‹x as Long››",
        "‹‹‹a << 1› < b› == ‹c instanceof D››",
        "‹a || ‹b && ‹c | ‹d ^ ‹e & f›››››",
        "‹a ? b : ‹c ? d : e››",
        "‹a = ‹b += c››",
        "‹c ? (a) : ‹(Long) => ‹1 + 2›››",
        "‹(Long): Rail[T] => null›",
        "(‹Rail[T] <: U›)",
        "‹‹T <: U› && ‹Rail[T] :> V››",
    ] {
        assert_eq!(grouped(&expected.replace(['‹', '›'], "")), expected);
    }
}

#[test]
fn literals() {
    let integer = |value, ty| Literal::Integer { value, ty };
    for (source, expected) in [
        ("0xFFy", integer(255, IntegerType::Byte)),
        ("-128y", integer(128, IntegerType::Byte)),
        ("017", integer(15, IntegerType::Long)),
        ("0b1_01un", integer(5, IntegerType::UInt)),
        ("1..2", integer(1, IntegerType::Long)),
        ("1.foo()", integer(1, IntegerType::Long)),
        ("1.f", Literal::Float(1.0)),
        (".5e-1", Literal::Double(0.05)),
        ("09d", Literal::Double(9.0)),
        (r"'\101'", Literal::Char(65)),
        ("\"\\u00e9\r\n😀\"", Literal::String("é\n😀".encode_utf16().collect())),
    ] {
        let (_, parsed) = in_method(&format!("return {source};"));
        assert_eq!(parsed.diagnostics, [], "{source}");
        let first =
            expressions(&parsed.file).into_iter().find(|expr| matches!(expr.kind, ExprKind::Literal(_)));
        assert_eq!(first.unwrap().kind, ExprKind::Literal(expected), "{source}");
    }
}

#[test]
fn accepts_a_tour_of_the_language() {
    assert_eq!(parse(FileId(0), TOUR).diagnostics, []);
}

#[test]
fn a_half_typed_method_leaves_the_others_whole() {
    for broken in ["foo(a, ", "val x = ", "if (x) {", "a.", "\"text", "for (i in", ") ] +"] {
        let text = format!("class A {{\n  def f() {{\n    {broken}\n  }}\n  def g() = \"g\";\n}}\n");
        let parsed = parse(FileId(0), &text);
        assert_eq!(parsed.diagnostics.len(), 1, "{broken}: {:#?}", parsed.diagnostics);
        let [Member::Class(class)] = &parsed.file.members[..] else { panic!("{broken}: no class") };
        assert!(matches!(class.body.members[..], [Member::Method(_), Member::Method(_)]), "{broken}");
    }
}

#[test]
fn long_is_not_deep_and_both_have_limits() {
    let categories =
        |body: String| in_method(&body).1.diagnostics.iter().map(|it| it.category).collect::<Vec<_>>();
    let test = move || {
        assert_eq!(categories(format!("return 1{};", " + a.b(1)".repeat(10_000))), []);
        assert_eq!(categories(format!("{} {{}}", "if (a) f(); else ".repeat(2_000))), []);
        assert_eq!(categories(format!("return {}1{};", "((x: T) => ".repeat(400), ")".repeat(400))), []);
        for (start, link, count) in [
            ("return ", "(", MAX_NESTING),
            ("", "{", MAX_NESTING),
            ("", "if (a) ", MAX_NESTING),
            ("val a: ", "A[", MAX_NESTING),
            ("", "a = ", MAX_NESTING),
            ("return 1", "+1", MAX_CHAIN),
            ("return a", ".b", MAX_CHAIN),
            ("return ", "!", MAX_CHAIN),
        ] {
            assert_eq!(categories(format!("{start}{}", link.repeat(count + 1))), [Category::Limit], "{link}");
        }
    };
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn mangled_text_gives_spans_within_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces: Vec<&str> = TOUR.split_inclusive([' ', '(', ')', '.', ';']).collect();
    for _ in 0..400 {
        let mut mangled = pieces.clone();
        for _ in 0..random.usize(1..12) {
            let at = random.usize(..mangled.len());
            mangled[at] = if random.bool() { "" } else { pieces[random.usize(..pieces.len())] };
        }
        let text = mangled.concat();
        let parsed = parse(FileId(0), &text);
        let mut spans: Vec<_> = parsed.diagnostics.iter().map(|diagnostic| diagnostic.primary.span).collect();
        walk(parsed.file.roots(), |node| {
            let is_error = matches!(
                node,
                Node::Member(Member::Error(_)) | Node::Stmt(Stmt { kind: StmtKind::Error, .. })
            );
            assert!(!is_error || !parsed.diagnostics.is_empty(), "a silent error in {text}");
            spans.push(node.span());
            true
        });
        assert!(spans.iter().all(|span| text.get(span.range()).is_some()), "{text}");
    }
}
