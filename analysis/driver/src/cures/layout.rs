//! Edits that are laid out as the code around them is.

use xten_source::{Edit, Span};
use xten_syntax::{Stmt, StmtKind};

use super::code::{Code, Site};

pub(super) fn replace(span: Span, text: impl Into<String>) -> Edit {
    Edit { span, replacement: text.into() }
}

pub(super) fn before(span: Span, text: impl Into<String>) -> Edit {
    replace(Span { end: span.start, ..span }, text)
}

pub(super) fn after(span: Span, text: impl Into<String>) -> Edit {
    replace(Span { start: span.end, ..span }, text)
}

fn leading_blanks(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

impl Code {
    /// From the start of the span's line up to it.
    fn line_before(&self, span: Span) -> &str {
        let start = self.sources.file(span.file).line_starts()[self.line(span) as usize - 1];
        self.text(Span { start, end: span.start, ..span })
    }

    fn line_after(&self, span: Span) -> &str {
        self.sources.file(span.file).text()[span.end as usize..]
            .split(['\r', '\n'])
            .next()
            .unwrap_or_default()
    }

    fn starts_line(&self, span: Span) -> bool {
        self.line_before(span).trim().is_empty()
    }

    /// The span with the comment after it, if nothing else follows on its line.
    fn to_line_end(&self, span: Span) -> Option<Span> {
        let rest = self.line_after(span);
        let is_last = rest.trim().is_empty() || rest.trim_start().starts_with("//");
        is_last.then_some(Span { end: span.end + rest.len() as u32, ..span })
    }

    fn indentation(&self, span: Span) -> &str {
        leading_blanks(self.line_before(span))
    }

    /// One level of it, as the file has it.
    fn indentation_step(&self, span: Span) -> &str {
        let lines = self.sources.file(span.file).text().split(['\r', '\n']);
        let code = lines.filter(|line| line.trim_start().starts_with(|first: char| first != '*'));
        code.map(leading_blanks).find(|blanks| !blanks.is_empty()).unwrap_or("    ")
    }

    /// The start of each line of the span but the first, if it has code.
    fn later_lines(&self, span: Span) -> impl Iterator<Item = Span> {
        let starts = self.sources.file(span.file).line_starts().iter().copied();
        let lines = starts.filter(move |&start| span.start < start && start < span.end);
        lines
            .map(move |start| Span { start, end: start, ..span })
            .filter(|&it| !self.line_after(it).trim().is_empty())
    }

    /// Moves the later lines of `inner` out by as much as its first is deeper than `outer`.
    pub fn outdent_later_lines(&self, inner: Span, outer: Span) -> Vec<Edit> {
        let extra = self.indentation(inner).len().saturating_sub(self.indentation(outer).len());
        let lines =
            self.later_lines(inner).filter(|&line| leading_blanks(self.line_after(line)).len() >= extra);
        lines.map(|line| replace(Span { end: line.start + extra as u32, ..line }, "")).collect()
    }

    /// Puts lines around some statements. Those that start with a tab are as deep as the statements then are.
    pub fn wrap(&self, span: Span, opening: &[&str], closing: &[&str]) -> Vec<Edit> {
        let Some(span) = self.to_line_end(span) else {
            let inline = |lines: &[&str]| lines.join(" ").replace(" \t", " ");
            return vec![
                before(span, format!("{} ", inline(opening))),
                after(span, format!(" {}", inline(closing))),
            ];
        };
        let (outer, step) = (self.indentation(span), self.indentation_step(span));
        let line = |text: &&str| match text.strip_prefix('\t') {
            Some(inner) => format!("\n{outer}{step}{inner}"),
            None => format!("\n{outer}{text}"),
        };
        let opening: String = opening.iter().chain(&["\t"]).map(line).collect();
        let mut edits = vec![before(span, opening.trim_start())];
        edits.extend(self.later_lines(span).map(|line| before(line, step)));
        edits.push(after(span, closing.iter().map(line).collect::<String>()));
        edits
    }

    /// Puts consecutive statements under a keyword such as `finish`.
    pub fn govern(&self, keyword: &str, stmts: &[Stmt]) -> Vec<Edit> {
        match stmts {
            [] => Vec::new(),
            [only] => vec![before(only.span, format!("{keyword} "))],
            [first, .., last] => self.wrap(first.span.to(last.span), &[&format!("{keyword} {{")], &["}"]),
        }
    }

    fn braced(&self, span: Span, head: &[String], tail: &[String]) -> Vec<Edit> {
        // A body on a line of its own is as deep already as it must be.
        let header = self.text(Span { start: 0, end: span.start, ..span }).trim_end().len();
        let header = Span::new(span.file, header..header);
        if let Some(whole) = self
            .to_line_end(span)
            .filter(|_| self.starts_line(span) && !self.line_before(header).contains("//"))
        {
            let closing: String =
                tail.iter().map(|line| format!("\n{}{line}", self.indentation(span))).collect();
            let closing = after(whole, format!("{closing}\n{}}}", self.indentation(header)));
            return [vec![after(header, " {")], self.lines_before(span, head), vec![closing]].concat();
        }
        let inner = |lines: &[String]| Vec::from_iter(lines.iter().map(|line| format!("\t{line}")));
        let (head, tail) = (inner(head), inner(tail));
        let opening: Vec<&str> = ["{"].into_iter().chain(head.iter().map(String::as_str)).collect();
        self.wrap(span, &opening, &tail.iter().map(String::as_str).chain(["}"]).collect::<Vec<_>>())
    }

    fn separator(&self, neighbour: Span) -> String {
        if self.starts_line(neighbour) { format!("\n{}", self.indentation(neighbour)) } else { " ".into() }
    }

    fn lines_before(&self, span: Span, lines: &[String]) -> Vec<Edit> {
        lines.iter().map(|line| before(span, format!("{line}{}", self.separator(span)))).collect()
    }

    /// Adds statements before one of the site's, with braces if it had none around it.
    pub fn precede(&self, site: &Site, stmt: &Stmt, lines: &[String]) -> Vec<Edit> {
        match site.siblings(stmt) {
            None if !lines.is_empty() => self.braced(stmt.span, lines, &[]),
            _ => self.lines_before(stmt.span, lines),
        }
    }

    /// Adds a statement at the start of the body of a loop, an `async` or the like.
    pub fn prepend(&self, body: &Stmt, line: String) -> Vec<Edit> {
        match &body.kind {
            StmtKind::Block(block) if !block.stmts.is_empty() => {
                self.lines_before(block.stmts[0].span, &[line])
            }
            _ => self.braced(body.span, &[line], &[]),
        }
    }

    /// Likewise at its end.
    pub fn append(&self, body: &Stmt, line: String) -> Vec<Edit> {
        let last = if let StmtKind::Block(block) = &body.kind { block.stmts.last() } else { None };
        let Some(last) = last else { return self.braced(body.span, &[], &[line]) };
        vec![match self.to_line_end(last.span) {
            Some(span) => after(span, format!("\n{}{line}", self.indentation(last.span))),
            None => after(last.span, format!(" {line}")),
        }]
    }

    /// Removes a statement of a block, and its line if it has that to itself.
    pub fn remove(&self, span: Span) -> Edit {
        let next_line = self.sources.file(span.file).line_starts().iter().find(|&&start| start > span.end);
        match next_line.filter(|_| self.starts_line(span) && self.line_after(span).trim().is_empty()) {
            Some(&end) => {
                replace(Span { start: span.start - self.line_before(span).len() as u32, end, ..span }, "")
            }
            None => replace(
                Span { end: span.end + leading_blanks(self.line_after(span)).len() as u32, ..span },
                "",
            ),
        }
    }
}
