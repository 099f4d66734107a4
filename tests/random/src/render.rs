//! A program as X10 source. It declares only what it uses, since most of xten's time goes to the library.

mod regions;
mod scope;
mod statements;

use std::collections::BTreeSet;

use crate::kernel::{SUPPORT, kernel};
use crate::program::{Program, Stmt};
use crate::sweep;
use scope::Scope;

impl Program {
    /// What `check` and `explore` are given. It has no kernel, and prints nothing.
    pub fn source(&self, class: &str) -> String {
        self.render(class, false)
    }

    /// With the kernel. It ends by printing every location.
    pub fn printing_source(&self, class: &str) -> String {
        self.render(class, true)
    }

    fn render(&self, class: &str, prints: bool) -> String {
        let mut writer = Writer { depth: 3, ..Writer::default() };
        writer.block(&self.body, &Scope::of_main());
        let (mut handler, mut ending) = ("", String::new());
        if prints {
            handler = " Console.OUT.println(\"thrown\"); ";
            let values: String = writer.results.iter().map(|value| format!(" + \" \" + {value}")).collect();
            ending = format!("        Console.OUT.println(\"\"{values});\n");
            if let Some(seed) = self.kernel {
                ending += "        Console.OUT.println(kernel(args.size + 3));\n";
                ending += "        Console.OUT.println(sweep(args.size + 3, new Tally()));\n";
                writer.methods += &(kernel("kernel", seed) + SUPPORT);
                writer.methods += &(sweep::sweep("sweep", seed) + sweep::SUPPORT);
            }
        }
        let Writer { text, methods, data, sync, members, .. } = writer;
        let lines = |lines: BTreeSet<String>, depth: usize| -> String {
            lines.iter().map(|line| format!("{}{line}\n", "    ".repeat(depth))).collect()
        };
        let (data, sync, members) = (lines(data, 2), lines(sync, 2), lines(members, 1));
        format!(
            r#"import x10.io.*; import x10.util.*; import x10.util.concurrent.*;

public class {class} {{
    public static def main(args:Rail[String]) {{
        val d = new Data();
        val s = new Sync();
        try {{ finish {{
{text}        }} }} catch (e:MultipleExceptions) {{{handler}}}
{ending}    }}
{methods}
    static class Data {{
{data}    }}
    static class Sync {{
{sync}    }}
{members}}}
"#
        )
    }
}

#[derive(Default)]
struct Writer {
    text: String,
    methods: String,
    depth: usize,
    names: u32,
    /// The fields of the shared object, those of its synchronizers, and the one-line members of the class.
    data: BTreeSet<String>,
    sync: BTreeSet<String>,
    members: BTreeSet<String>,
    /// Expressions in `main` that show the final state.
    results: BTreeSet<String>,
}

impl Writer {
    fn line(&mut self, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(self.depth));
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn block(&mut self, block: &[Stmt], scope: &Scope) {
        block.iter().for_each(|stmt| self.stmt(stmt, scope));
    }

    fn region(&mut self, head: &str, body: &[Stmt], scope: &Scope, tail: &str) {
        self.line(head);
        self.depth += 1;
        self.block(body, scope);
        self.depth -= 1;
        self.line(tail);
    }

    /// A region that is a member of the class.
    fn member(&mut self, head: &str, body: &[Stmt], scope: &Scope, tail: &str) {
        let caller = (std::mem::take(&mut self.text), std::mem::replace(&mut self.depth, 1));
        self.region(head, body, scope, tail);
        self.methods += &format!("\n{}", self.text);
        (self.text, self.depth) = caller;
    }

    fn declare(&mut self, member: &str) {
        self.members.insert(member.into());
    }
}
