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
    /// An uncaught exception that `explore` met.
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

/// A safe repair. Its edits do not overlap, and are applied all or not at all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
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
    pub fix: Option<Fix>,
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

    pub fn stops_compilation(&self) -> bool {
        self.severity == Severity::Error && self.category.stops_compilation()
    }
}
