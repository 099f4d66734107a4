; inherits: scala

; Helix highlights only with tree-sitter, which has no grammar of X10. Scala's is close, but takes these
; keywords for names.
((identifier) @keyword
  (#any-of? @keyword
    "abstract" "as" "assert" "async" "at" "ateach" "atomic" "break" "case" "catch" "class" "clocked"
    "continue" "def" "default" "do" "else" "extends" "final" "finally" "finish" "for" "haszero" "here" "if"
    "implements" "in" "instanceof" "interface" "isref" "native" "new" "offer" "offers" "operator" "private"
    "property" "protected" "public" "return" "self" "static" "struct" "super" "switch" "throw" "throws"
    "transient" "try" "type" "val" "var" "void" "when" "while"))
