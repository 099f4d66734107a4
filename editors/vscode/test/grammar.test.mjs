// Runs the grammar through the tokenizer that VS Code uses.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(new URL(path, import.meta.url));

test("gives each kind of token its scope", async () => {
  await oniguruma.loadWASM(read("../node_modules/vscode-oniguruma/release/onig.wasm"));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => JSON.parse(read("../syntaxes/x10.tmLanguage.json")),
  });
  const line = String.raw`@Inline def f(): Long { finish g(0..n, 1.5e3f, 0xFFun, "a\n", attic); } // async`;
  const { tokens } = (await registry.loadGrammar("source.x10")).tokenizeLine(line, null);
  const scopes = new Map(tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]));
  for (const [text, scope] of [
    ["@Inline", "storage.type.annotation"],
    ["f", "entity.name.function"],
    ["Long", "entity.name.type"],
    ["finish", "keyword.control.concurrency"],
    ["0", "constant.numeric"],
    ["..", "keyword.operator"],
    ["1.5e3f", "constant.numeric"],
    ["0xFFun", "constant.numeric"],
    ["\\n", "constant.character.escape"],
    ["attic", "variable.other"],
    ["// async", "comment.line.double-slash"],
  ]) {
    assert.equal(scopes.get(text), `${scope}.x10`, text);
  }
});
