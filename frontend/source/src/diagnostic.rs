//! What xten tells its user, apart from how it is rendered.

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Note,
    /// The fault could not be ruled out.
    Warning,
    /// The fault is certain.
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Category {
    Syntax,
    Type,
    Unsupported,
    Limit,
    Race,
    Clock,
    Deadlock,
    Atomic,
    MemoryModel,
    /// An exception that is not caught.
    Exception,
}

impl Category {
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Type => "type",
            Self::Unsupported => "unsupported",
            Self::Limit => "limit",
            Self::Race => "race",
            Self::Clock => "clock",
            Self::Deadlock => "deadlock",
            Self::Atomic => "atomic",
            Self::MemoryModel => "memory-model",
            Self::Exception => "exception",
        }
    }

    /// Whether an error of this category stops a build. The others are about legal programs.
    pub fn stops_compilation(self) -> bool {
        matches!(self, Self::Syntax | Self::Type | Self::Unsupported | Self::Limit)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub span: Span,
    pub replacement: String,
}

/// A repair. Its edits do not overlap, and are applied all or not at all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

/// What a piece of code does in a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Of a race, the first two accesses are the pair that heads it.
    Read,
    Write,
    /// An `async` whose activity takes part.
    Spawn,
    /// An access of a race, or a call or an `async` that leads to it. They are listed only for a baseline.
    Participant,
    /// An `async` that is not waited for in time, or the call that leads to it.
    Unawaited,
    /// What comes too early after that, in the same method.
    Later,
    /// A loop whose iterations overlap.
    Loop,
    /// What puts one object into many elements.
    Fill,
    /// An `advanceAll` of an activity that has no clock.
    IdleAdvance,
    /// A call of a method that only gives the value of fields.
    Getter,
    /// An instance method that needs no instance.
    Helper,
}

impl Role {
    pub fn takes_part_in_race(self) -> bool {
        matches!(self, Self::Read | Self::Write | Self::Participant)
    }
}

/// Code that takes part in a finding, whether or not it has a label. Baselines and cures work from these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub role: Role,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    /// Kebab-case, and reads well after "allow".
    pub rule: &'static str,
    pub category: Category,
    pub severity: Severity,
    pub message: String,
    pub primary: Label,
    pub related: Vec<Label>,
    /// Why it matters.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// It is safe: it keeps what the program means.
    pub fix: Option<Fix>,
    /// The help as an edit, with which a second check was silent. It changes what the program does.
    pub cure: Option<Fix>,
    pub parts: Vec<Part>,
    /// Whether a run has shown it. Only `xten confirm` says.
    pub observed: Option<bool>,
}

impl Diagnostic {
    pub fn error(category: Category, rule: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            rule,
            category,
            severity: Severity::Error,
            message: message.into(),
            primary: Label { span, message: String::new() },
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            fix: None,
            cure: None,
            parts: Vec::new(),
            observed: None,
        }
    }

    pub fn warning(category: Category, rule: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self::error(category, rule, span, message).with_severity(Severity::Warning)
    }

    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }

    /// Sets the words under the primary span.
    pub fn with_label(mut self, message: impl Into<String>) -> Self {
        self.primary.message = message.into();
        self
    }

    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push(Label { span, message: message.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn with_fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.fix = Some(Fix { title: title.into(), edits });
        self
    }

    pub fn with_parts(mut self, role: Role, spans: impl IntoIterator<Item = Span>) -> Self {
        self.parts.extend(spans.into_iter().map(|span| Part { role, span }));
        self
    }

    pub fn spans_of(&self, role: Role) -> impl Iterator<Item = Span> {
        self.parts.iter().filter(move |part| part.role == role).map(|part| part.span)
    }

    /// Every span that it holds.
    pub fn spans_mut(&mut self) -> impl Iterator<Item = &mut Span> {
        let labels = self.related.iter_mut().chain([&mut self.primary]).map(|label| &mut label.span);
        let edits = self.fix.iter_mut().chain(&mut self.cure).flat_map(|fix| &mut fix.edits);
        labels.chain(edits.map(|edit| &mut edit.span)).chain(self.parts.iter_mut().map(|part| &mut part.span))
    }

    pub fn stops_compilation(&self) -> bool {
        self.severity == Severity::Error && self.category.stops_compilation()
    }
}
