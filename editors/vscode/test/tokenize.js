// Runs VS Code's tokenizer. It reads a JSON list of texts. For each it prints the tokens, as a length in code points
// and a list of scopes, and how many rules are open at the end.

const fs = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

function tokenize(grammar, text) {
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push([[...line.slice(startIndex, endIndex)].length, scopes.slice(1)]);
    }
    tokens.push([1, []]);
    state = result.ruleStack;
  }
  return { tokens, open: state.depth - 1 };
}

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(JSON.stringify(require("../grammar")), "cka.json"),
  });
  const grammar = await registry.loadGrammar("source.cka");
  const texts = JSON.parse(fs.readFileSync(0, "utf8"));
  console.log(JSON.stringify(texts.map((text) => tokenize(grammar, text))));
}

main();
