//! The edits that repair a breach of the strict discipline. Each is offered only where the text is plain.

use xten_source::{Edit, SourceMap, Span};

/// The bytes of the span that are code, and neither blank, comment nor literal, each with its offset.
fn code(sources: &SourceMap, span: Span) -> Vec<(u32, u8)> {
    let (text, mut at, mut code) = (sources.text(span).as_bytes(), 0, Vec::new());
    let find = |from: usize, ends: &dyn Fn(&[u8]) -> bool| (from..text.len()).find(|&at| ends(&text[at..]));
    while let Some(&byte) = text.get(at) {
        at = if text[at..].starts_with(b"//") {
            find(at, &|rest| matches!(rest[0], b'\n' | b'\r')).unwrap_or(text.len())
        } else if text[at..].starts_with(b"/*") {
            find(at + 2, &|rest| rest.starts_with(b"*/")).map_or(text.len(), |end| end + 2)
        } else if matches!(byte, b'"' | b'\'' | b'`') {
            let mut end = at + 1;
            while text.get(end).is_some_and(|&next| next != byte) {
                end += 1 + usize::from(text[end] == b'\\');
            }
            code.push((span.start + end as u32, byte));
            end + 1
        } else {
            code.extend((!byte.is_ascii_whitespace()).then_some((span.start + at as u32, byte)));
            at + 1
        };
    }
    code
}

fn depth_change(byte: u8) -> i32 {
    i32::from(b"([{".contains(&byte)) - i32::from(b")]}".contains(&byte))
}

/// The clocks of `async clocked(a, b)`, and the position in `code` after the list.
fn clock_list(code: &[(u32, u8)], span: Span) -> Option<(Vec<Span>, usize)> {
    const HEAD: &[u8] = b"asyncclocked(";
    let first = code
        .windows(HEAD.len())
        .next()
        .filter(|head| head.iter().map(|c| c.1).eq(HEAD.iter().copied()))?
        .len();
    let (mut clocks, mut start, mut depth) = (Vec::new(), first, 0);
    for (position, &(_, byte)) in code.iter().enumerate().skip(first) {
        depth += depth_change(byte);
        if depth < 0 || (depth, byte) == (0, b',') {
            clocks.push(Span { start: code[start].0, end: code[position - 1].0 + 1, ..span });
            start = position + 1;
        }
        if depth < 0 {
            return Some((clocks, start));
        }
    }
    None
}

/// One of the `count` clocks that an `async` lists, if it is a name.
pub(crate) fn listed_name(sources: &SourceMap, spawn: Span, position: usize, count: usize) -> Option<String> {
    let (clocks, _) = clock_list(&code(sources, spawn), spawn).filter(|list| list.0.len() == count)?;
    let text = sources.text(clocks[position]);
    text.chars().all(|c| c.is_alphanumeric() || "_$.".contains(c)).then(|| text.to_owned())
}

/// Takes a name out of the list, with the comma before it.
pub(crate) fn unlist(sources: &SourceMap, spawn: Span, position: usize, count: usize) -> Option<Edit> {
    listed_name(sources, spawn, position, count)?;
    let (clocks, _) = clock_list(&code(sources, spawn), spawn)?;
    let span = Span { start: clocks[position.checked_sub(1)?].end, ..clocks[position] };
    (!sources.text(span).contains('/')).then_some(Edit { span, replacement: String::new() })
}

/// Adds `name.drop();` as the last statement of a method, an `async` or a `finish`.
pub(crate) fn drop_at_end(
    sources: &SourceMap,
    region: Span,
    name: &str,
    declared: Option<Span>,
) -> Option<Vec<Edit>> {
    let code = code(sources, region);
    let insert =
        |at: u32, replacement: String| Edit { span: Span { start: at, end: at, ..region }, replacement };
    // Where the block starts that the region ends with.
    let mut depth = 0;
    let opening = code.iter().rposition(|&(_, byte)| {
        depth += depth_change(byte);
        depth == 0
    })?;
    let body = match clock_list(&code, region) {
        Some((_, body)) => body,
        None => code.iter().position(|c| c.1 == b'{').filter(|&brace| is_header(&code[..brace]))?,
    };
    if (opening, code[opening].1) != (body, b'{') {
        let wrapped =
            [insert(code.get(body)?.0, "{ ".into()), insert(region.end, format!(" {name}.drop(); }}"))];
        return (declared.is_none() && code.last()?.1 != b')').then(|| wrapped.into());
    }
    if let Some(declared) = declared {
        let inside = code[body + 1..].iter().take_while(|c| c.0 < declared.start);
        let is_in_scope =
            declared.start > code[body].0 && inside.map(|c| depth_change(c.1)).sum::<i32>() == 0;
        is_in_scope.then_some(())?;
    }
    let (closing, last) = (code.last()?.0, code[code.len() - 2]);
    // A block can end in a value, with no semicolon.
    b";{}".contains(&last.1).then_some(())?;
    let file = sources.file(region.file);
    let line_start = |offset: u32| file.line_starts()[file.line(offset) as usize - 1] as usize;
    let (text, closing_line) = (file.text(), line_start(closing));
    let margin = &text[closing_line..closing as usize];
    if !margin.trim().is_empty() {
        return Some(vec![insert(last.0 + 1, format!(" {name}.drop();"))]);
    }
    let line_end =
        if text[..closing_line].ends_with("\r\n") { "\r\n" } else { &text[closing_line - 1..closing_line] };
    let first_line = &text[line_start(code[body + 1].0)..];
    let mut indent =
        first_line[..first_line.len() - first_line.trim_start_matches([' ', '\t']).len()].to_owned();
    if indent.len() <= margin.len() {
        indent = format!("{margin}    ");
    }
    Some(vec![insert(closing_line as u32, format!("{indent}{name}.drop();{line_end}"))])
}

/// A method from its name to its end, given its last statement.
pub(crate) fn whole_method(sources: &SourceMap, name: Span, last: Span) -> Span {
    let rest = Span { end: sources.file(name.file).text().len() as u32, ..name };
    let mut depth = 0;
    let end = code(sources, rest).into_iter().find(|&(offset, byte)| {
        depth += depth_change(byte);
        depth <= 0 && offset + 1 >= last.end && b";}".contains(&byte)
    });
    Span { end: end.map_or(name.end, |end| end.0 + 1), ..name }
}

/// Whether this is all that comes before the block of a method, a plain `async` or a `finish`.
fn is_header(code: &[(u32, u8)]) -> bool {
    let text: String = code.iter().map(|c| char::from(c.1)).collect();
    ["async", "clockedasync", "finish", "clockedfinish"].contains(&text.as_str()) || text.starts_with("main(")
}
