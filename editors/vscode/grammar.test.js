// @ts-check
// Runs the TextMate grammar on the engine that VS Code uses.

const assert = require("node:assert");
const fs = require("node:fs");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const path = `${__dirname}/syntaxes/vidi.tmLanguage.json`;
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(path, "utf8"), path),
});

/**
 * A line, a part of it, and the innermost scope of that part.
 * @type {[string, string, string][]}
 */
const cases = [
  ["IF iffy", "IF", "keyword.control"],
  ["IF iffy", "iffy", "source"],
  ["Type.is(a, b)", "is", "entity.name.function"],
  ["0..Self.Count", "Self", "variable.language"],
  ["Podium is 1..3 {}", "Podium", "entity.name.type.class"],
  ["  else {", "else", "keyword.control"],
  ["x ::= -1_0.5e-3", "1_0.5e-3", "constant.numeric"],
  ["Word : Text", "Word", "source"],
  ["Word : Text", "Text", "support.type"],
  ["'a\\' + b // c", "b", "source"],
  ["'a\\' + b // c", "// c", "comment.line.double-slash"],
  ['$"{{ {c ? 1 : 2:>8}\\n" z', ":>8", "constant.other.format"],
  ['$"{{ {c ? 1 : 2:>8}\\n" z', "2", "constant.numeric"],
  ['$"{{ {c ? 1 : 2:>8}\\n" z', "\\n", "constant.character.escape"],
  ['$"{F("}")}" z', "z", "source"],
];

for (const [line, part, scope] of cases) {
  test(`${part} in ${line}`, async () => {
    const grammar = await registry.loadGrammar("source.vidi");
    const start = line.indexOf(part);
    const token = grammar?.tokenizeLine(line, textmate.INITIAL).tokens.find((token) => token.endIndex > start);
    assert.equal(token?.scopes.at(-1), `${scope}.vidi`);
    assert.ok(token.endIndex >= start + part.length);
  });
}
