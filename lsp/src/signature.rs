//! The parameters of the call that is being typed. The call is found among the tokens, since it seldom
//! parses yet.

use tower_lsp::lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
    TextDocumentPositionParams,
};
use xten_parser::{Lexeme, lexemes};
use xten_source::{FileId, Span};
use xten_types::Overload;

use crate::queries::{Cursor, Queries};

struct Call {
    name: Span,
    is_new: bool,
    argument: usize,
}

/// The calls whose parentheses are open at the offset, innermost first.
fn calls_around(file: FileId, text: &str, offset: u32) -> Vec<Call> {
    let mut tokens = lexemes(file, text);
    tokens.retain(|&(lexeme, span)| lexeme != Lexeme::Comment && span.end <= offset);
    let word = |index: usize| &text[tokens[index].1.range()];
    // Each open bracket, and the commas since.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut openers = vec![0; tokens.len()];
    for (index, opener) in openers.iter_mut().enumerate() {
        match word(index) {
            "(" | "[" | "{" => open.push((index, 0)),
            ")" | "]" => *opener = open.pop_if(|it| word(it.0) != "{").map_or(0, |it| it.0),
            "}" => while open.pop().is_some_and(|it| word(it.0) != "{") {},
            ";" => while open.pop_if(|it| word(it.0) != "{").is_some() {},
            "," => open.last_mut().into_iter().for_each(|it| it.1 += 1),
            _ => {}
        }
    }
    let call = |&(bracket, argument): &(usize, usize)| {
        let mut name = bracket.checked_sub(1).filter(|_| word(bracket) == "(")?;
        if word(name) == "]" {
            name = openers[name].checked_sub(1)?;
        }
        let is_in_path = |index: &usize| tokens[*index].0 == Lexeme::Name || word(*index) == ".";
        let before = (0..name).rev().find(|index| !is_in_path(index)).map(word);
        let is_call = tokens[name].0 == Lexeme::Name && before != Some("def");
        is_call.then(|| Call { name: tokens[name].1, is_new: before == Some("new"), argument })
    };
    open.iter().rev().take_while(|it| word(it.0) != "{").filter_map(call).collect()
}

impl Queries {
    pub fn signature_help(&mut self, at: &TextDocumentPositionParams) -> Option<SignatureHelp> {
        let takes_offsets = self.project.editor.takes_label_offsets;
        let Cursor { program, unit, offset } = self.cursor(at)?;
        let calls = calls_around(unit.file, program.types.sources.file(unit.file).text(), offset);
        let (overloads, argument) = calls.iter().find_map(|call| {
            let overloads = program.types.overloads(call.name, call.is_new);
            (!overloads.is_empty()).then_some((overloads, call.argument))
        })?;
        let has_room = |overload: &Overload| argument < overload.params.len().max(1);
        let chosen = overloads.iter().position(|overload| overload.is_chosen && has_room(overload));
        let active = chosen.or_else(|| overloads.iter().position(has_room)).unwrap_or(0);
        Some(SignatureHelp {
            signatures: overloads.into_iter().map(|overload| information(overload, takes_offsets)).collect(),
            active_signature: Some(active as u32),
            active_parameter: Some(argument as u32),
        })
    }
}

fn information(overload: Overload, takes_offsets: bool) -> SignatureInformation {
    let columns = |text: &str| text.encode_utf16().count() as u32;
    let (mut label, mut parameters) = (format!("{}(", overload.name), Vec::new());
    for (index, param) in overload.params.into_iter().enumerate() {
        label += if index > 0 { ", " } else { "" };
        let start = columns(&label);
        label += &param;
        let label = match takes_offsets {
            true => ParameterLabel::LabelOffsets([start, columns(&label)]),
            false => ParameterLabel::Simple(param),
        };
        parameters.push(ParameterInformation { label, documentation: None });
    }
    label += &overload.result.map_or(")".to_owned(), |result| format!("): {result}"));
    SignatureInformation {
        label,
        documentation: overload.doc.map(Documentation::String),
        parameters: Some(parameters),
        active_parameter: None,
    }
}
