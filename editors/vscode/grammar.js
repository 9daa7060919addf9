// The TextMate grammar. `node grammar.js` prints it as JSON.
//
// Only four words are reserved, so a keyword is known by its place. Two terms never stand side by side: a word
// after an operator is a name, and a word after a whole term may be a keyword. So each operator opens a rule that
// waits for its operand, across lines and comments (`expecting`), and brackets, proofs and blocks are rules that
// know only their own keywords (`region`). All of them give up at a line that plainly starts a declaration, so
// half-typed text spoils no more than its own.

const re = String.raw;

// Patterns

const LETTER = re`[\p{L}\p{M}0-9_'’′]`;
const SPACE = re`\s\x{200b}\x{feff}`;
const word = (words) => re`(?<!${LETTER})(?:${words.replaceAll(" ", "|")})(?!${LETTER})`;
const RESERVED = word("by have proof qed");
const PLAIN_NAME = re`(?!${RESERVED})[\p{L}_]${LETTER}*+`;
const NAME = re`${PLAIN_NAME}(?:(?<=_)\{[^{}#"]*+\}(?:_${LETTER}*+)?)*+`;
const LINE_END = re`\s*(?:#|$)`;
const OPENING_QUOTE = re`["“„”]`;
const STRING = re`"(?:[^"\\\n]|\\.)*+"|[“„”](?:[^"“”\\\n]|\\.)*+["“”]|"[^"”\n]*+”`;
const SYMBOL = re`['‘’‚′](?:\\.|.)['‘’′]`;
const TERM_GOES_ON = re`\s*(?:[+.;·⋅∥‖*∗†^\[(]|\|\||[<⟨][*∗])`;
const RANGE = re`${word("for")}\s+${PLAIN_NAME}\s+${word("in")}`;
const BLOCKS = "system automaton machine transformer";
const DECLARATION = word(
  `import theory actions tests const enum var channel let ${BLOCKS} for assume theorem lemma refute`,
);
// `(?!\G)` keeps a rule from ending where it has just begun.
const NEW_DECLARATION = re`^(?!\G)(?=\s*(?:${[
  re`${word("theorem lemma refute")}\s+${NAME}\s*:`,
  re`${word("let")}\s+${NAME}\s*[=(]`,
  re`${word("const enum var channel")}\s+${NAME}\s*[:=\[]`,
  re`${word(BLOCKS)}\s+${NAME}\s*[{=]`,
  re`${word("import")}\s*${OPENING_QUOTE}`,
  re`${word("theory actions tests")}\s+${NAME}(?:\s*,|${LINE_END})`,
  re`${word("assume")}\s+${NAME}(?:${TERM_GOES_ON}|\s*[:=<>≤≥])`,
].join("|")}))`;

// `if` and `while` are keywords before a test, and `sum` and its like if their brackets hold a `for` or stay open.
const beforeTest = (first, second) =>
  re`${word(first)}(?=\s*[(!¬\[]|\s+(?:${NAME}|[0-9]+)(?:${TERM_GOES_ON}|${LINE_END}|\s+${word(second)}))`;
const IF = beforeTest("if", "then");
const WHILE = beforeTest("while", "do");
const IN_BRACKETS = re`(?>[^()#]|(?<inner>\((?:[^()#]|\g<inner>)*+\)))*?`;
const family = (words) => re`${word(words)}(?=\s*\(${IN_BRACKETS}(?:${RANGE}|#|$|\([^)]*$))`;
const FAMILY = family("sum seq par each");
const ANY_BITS = re`${word("any")}(?=\s+${word("bits bit")})`;
const FILE = re`${word("file")}(?=\s*${OPENING_QUOTE})`;
const BITS_AFTER_A_WIDTH = re`(?<=[0-9}]\s|any\s)${word("bits bit")}`;
const COUNTED_BITS = re`\{[^{}]*\}\s*${word("bits bit")}(?!${TERM_GOES_ON}|\s*\{)`;

// Kinds of rule

const scope = (name) => ({ name: `${name}.cka` });
const include = (...names) => names.map((name) => ({ include: `#${name}` }));
const token = (match, name) => ({ match, ...scope(name) });
const named = (name) => ({ ...scope(name), patterns: include("index") });
const ACTION = named("variable.other");
const REASON = { patterns: include("reason") };

function region(begin, end, patterns, name) {
  const captures = name ? { captures: { 0: scope(name) } } : {};
  return {
    begin,
    end: `${end}|${NEW_DECLARATION}`,
    ...captures,
    patterns: [...include("comment"), ...patterns],
  };
}

/** A token, and the next word as a name, whatever it spells. `unless` is left to the rule around this one.
 * The rule also ends just `after` a whole operand that one of its `patterns` has read. */
function expecting(
  begin,
  name,
  { then = ACTION, pattern = NAME, unless = "(?!)", skipping = "(?!)", after = "(?!)", patterns = [] },
) {
  return {
    begin,
    beginCaptures: { 0: scope(name) },
    end: re`${NEW_DECLARATION}|${after}|(?!${skipping})(?:(?!${unless})(${pattern})|(?=[^#${SPACE}]))`,
    endCaptures: { 1: then },
    patterns: [...include("comment"), ...patterns],
  };
}

// A family is looked for by a rule of its own, since its pattern has a group that would upset the numbering.
const OPERAND = {
  unless: [IF, WHILE, RANGE, ANY_BITS, FILE, re`${word("sum seq par each")}\s*\(`].join("|"),
};
const TERM = { ...OPERAND, skipping: re`\[`, after: re`(?<=\])`, patterns: include("command") };
const beforeOperand = (begin, name) => expecting(begin, name, TERM);

const MODALITY = word("not always eventually");
function beforeFormula(begin, name) {
  const patterns = include("command", "temporalBrackets");
  return expecting(begin, name, { unless: MODALITY, skipping: re`[\[(]`, after: re`(?<=[\])])`, patterns });
}

/** A statement may be a triple, whose program follows `{p}` as it would an operator. */
function beforeStatement(begin, name) {
  const skipping = re`(?:\[|(?!${COUNTED_BITS})\{)`;
  return expecting(begin, name, { ...TERM, skipping, patterns: include("braces", "command") });
}

/** A keyword and names with commas between them. */
function listing(keyword, name, then) {
  const patterns = [
    token(family("each"), "keyword.control.loop"),
    token(re`\(`, "punctuation.section.parens"),
  ];
  const item = {
    then,
    skipping: re`(?:${word("each")}\s*)?\(`,
    patterns: [...patterns, { match: word("each"), captures: { 0: then } }],
  };
  return region(`(?=${keyword})`, re`(?!\G|${RANGE})(?=$|[^,\[)${SPACE}])`, [
    expecting(re`\G${keyword}`, name, item),
    expecting(",", "punctuation.separator", item),
    token(re`\)`, "punctuation.section.parens"),
    ...include("range", "square"),
  ]);
}

/** `if … fi` or `while … od`. */
function statement(opening, middle, closing) {
  const name = "keyword.control";
  const patterns = [
    beforeOperand(re`\G${opening}`, name),
    beforeOperand(word(middle), name),
    ...include("term"),
  ];
  return region(`(?=${opening})`, re`${word(closing)}|(?=${RESERVED}|[)\]}])`, patterns, name);
}

/** A heading, and then items in braces. */
function block(opening, heading, items) {
  const name = "punctuation.section.block";
  const body = region(re`\{`, re`(?=\})`, include(items), name);
  return region(`(?=${opening})`, re`\}|(?==)`, [...heading, body], name);
}

function namedBlock(keywords, items) {
  const name = { then: named("entity.name.type"), pattern: NAME };
  return block(word(keywords), [expecting(re`\G${word(keywords)}`, "storage.type", name)], items);
}

const commandFrom = (begin) =>
  region(begin, re`\]|(?=${RESERVED}|\})`, include("expression"), "punctuation.section.command");
// No operator stands before a command that comes first in its brackets, its proof or its line.
const FIRST_COMMAND = commandFrom(re`(?:^|\G)\s*\[`);

function brackets(open, close, name) {
  const patterns = [FIRST_COMMAND, token(BITS_AFTER_A_WIDTH, "keyword.other"), ...include("range", "term")];
  return region(open, re`${close}|(?=${RESERVED}|\})`, patterns, `punctuation.section.${name}`);
}

const STATE = named("variable.other.state");
/** What every block has: `for`, headers, and the states of an arrow. */
const items = (self) => [
  block(RANGE, include("range"), self),
  { match: re`(${NAME})(?=\s*(?:->|→))`, captures: { 1: STATE } },
  expecting("->|→", "keyword.operator.arrow", { then: STATE }),
  {
    ...beforeOperand(re`(${NAME})\s*(:)`, "punctuation.separator"),
    beginCaptures: { 1: named("support.type.property-name"), 2: scope("punctuation.separator") },
  },
];

const repository = {
  comment: token("#.*", "comment.line.number-sign"),
  string: {
    patterns: [
      {
        ...token(STRING, "string.quoted.double"),
        captures: { 0: { patterns: [token(re`\\.`, "constant.character.escape")] } },
      },
      token(`${OPENING_QUOTE}.*`, "invalid.illegal.unclosed-string"),
    ],
  },
  number: token("[0-9]+", "constant.numeric"),
  name: { match: NAME, captures: { 0: ACTION } },
  index: region(
    re`\{`,
    re`\}`,
    [token(",", "punctuation.separator"), ...include("formula")],
    "punctuation.section.index",
  ),
  formula: {
    patterns: [
      region(re`\(`, re`\)|(?=[{}]|${RESERVED})`, include("formula"), "punctuation.section.parens"),
      token(re`(?<=[\s()])${word("and or not if else")}(?=\s+[\p{L}0-9_(])`, "keyword.operator.logical"),
      token(PLAIN_NAME, "variable.parameter"),
      token(re`\.\.|[-+*/%&|^<>=!~]`, "keyword.operator.arithmetic"),
      ...include("number"),
    ],
  },
  range: {
    ...region(
      re`(${word("for")})\s+(${PLAIN_NAME})\s+(${word("in")})`,
      re`(?=[{}),\]]|${RANGE}|${RESERVED})`,
      [token(re`(?<=(?:${LETTER}|\))\s)${word("if")}(?!\s*\.\.)`, "keyword.control"), ...include("formula")],
    ),
    beginCaptures: {
      1: scope("keyword.control.loop"),
      2: scope("variable.parameter"),
      3: scope("keyword.control.loop"),
    },
  },
  command: commandFrom(re`\[`),
  expression: {
    patterns: [
      region(re`\(`, re`\)|(?=\])`, include("expression"), "punctuation.section.parens"),
      ...include("command", "index", "range", "string", "number"),
      token(word("true false"), "constant.language"),
      token(word("assert and or not if else all any sum min max abs len"), "keyword.other"),
      ...include("name"),
      expecting(re`\.`, "punctuation.accessor", { then: STATE }),
      token(":=", "keyword.operator.assignment"),
      token("[;,]", "punctuation.separator"),
      token("[-+*/%&|^~<>=!?≤≥≠]", "keyword.operator"),
    ],
  },
  temporal: {
    patterns: [
      beforeFormula(re`(?!always\s+accepts)${word("satisfies not always eventually until and or")}`, "keyword.other"),
      beforeFormula("->|→", "keyword.operator.logical"),
    ],
  },
  temporalBrackets: region(
    re`\(`,
    re`\)`,
    include("temporal", "temporalBrackets", "command", "name"),
    "punctuation.section.parens",
  ),
  square: brackets(re`\[`, re`\]`, "brackets"),
  braces: brackets(re`\{`, re`\}`, "braces"),
  term: {
    patterns: [
      ...include("comment", "string", "number", "square", "braces"),
      brackets(re`\(`, re`\)`, "parens"),
      statement(IF, "then else", "fi"),
      statement(WHILE, "do", "od"),
      token(FAMILY, "keyword.control.loop"),
      token(ANY_BITS, "keyword.other"),
      ...include("name"),
      token(re`<[*∗]>|⟨[*∗]⟩|[*∗†]`, "keyword.operator.star"),
      beforeOperand(re`:=`, "keyword.operator.assignment"),
      beforeOperand(re`<=|>=|==?|[≤≦≥≧]`, "keyword.operator.comparison"),
      beforeOperand(re`\|\||[+.;·⋅∥‖^!¬|%&~-]`, "keyword.operator"),
      expecting("/", "keyword.operator", OPERAND), // a column follows, not a command
      beforeOperand("[<⟨]", "punctuation.section.step"),
      token("[>⟩]", "punctuation.section.step"),
      beforeOperand("[,:]", "punctuation.separator"),
    ],
  },
  reason: {
    patterns: [
      token(word("sorry"), "invalid.deprecated.sorry"),
      token(word("simp decide smt bool hyp"), "support.function.method"),
      token(word("A[1-9] A1[0-5] P[1-9] P1[0-3]"), "support.constant.axiom"),
      { match: NAME, captures: { 0: named("entity.name.function.reason") } },
    ],
  },
  proof: {
    patterns: [
      listing(word("by"), "keyword.control.proof", REASON),
      region(
        word("proof"),
        word("qed"),
        [FIRST_COMMAND, ...include("proof", "term")],
        "keyword.control.proof",
      ),
      expecting(word("have"), "keyword.control.proof", { then: named("entity.name.function") }),
    ],
  },
  automaton: { patterns: [...items("automaton"), ...include("term")] },
  machine: {
    patterns: [
      ...items("machine"),
      token(":", "punctuation.separator"),
      beforeOperand(word("read write do"), "keyword.control"),
      token(word("into from"), "keyword.control"),
      token(word("L R S"), "constant.language.move"),
      ...include("term"),
    ],
  },
  transformer: {
    patterns: [
      block(RANGE, include("range"), "transformer"),
      {
        match: re`(${word("alphabet accept output")})\s*(:)`,
        captures: { 1: scope("support.type.property-name"), 2: scope("punctuation.separator") },
      },
      ...include("line"),
    ],
  },
  line: {
    patterns: [
      token(SYMBOL, "string.quoted.single"),
      region(re`\(`, re`\)|(?=\})`, include("range", "line"), "punctuation.section.parens"),
      token(re`${word("first last")}(?=\s*\()`, "keyword.other"),
      token(re`${word("for")}(?=\s+${word("j")})`, "keyword.control.loop"),
      ...include("expression"),
    ],
  },
  // As in `on length: 8 bits`. No keyword stands before a colon.
  field: { match: re`(${NAME})(?=\s*:)`, captures: { 1: ACTION } },
  declaration: {
    patterns: [
      token(word("import"), "keyword.control.import"),
      expecting(word("theory"), "storage.type", { then: scope("support.type.theory") }),
      listing(word("actions tests"), "storage.type", named("variable.other.declared")),
      expecting(word("let theorem lemma refute"), "storage.type", { then: named("entity.name.function") }),
      expecting(word("const enum var channel"), "storage.type", { then: named("variable.other.declared") }),
      namedBlock("system automaton", "automaton"),
      namedBlock("machine", "machine"),
      namedBlock("transformer", "transformer"),
      beforeStatement(word("assume"), "keyword.control"),
      ...include("range"),
      token(word("for"), "keyword.control.loop"),
      token(re`\{(?=${LINE_END}|\s*${DECLARATION}\s+[^}])|\}`, "punctuation.section.block"),
    ],
  },
  claim: {
    patterns: [
      ...include("temporal"),
      beforeOperand(word("holding"), "keyword.other"),
      token(word("deadlocks fairly"), "keyword.other"),
      beforeStatement("=>|⇒", "keyword.operator.logical"),
      beforeStatement("[,:]", "punctuation.separator"),
      beforeOperand(
        word("solution reaches with performs refines follows recognizes decides"),
        "keyword.other",
      ),
      beforeOperand(word("under showing alphabet"), "keyword.other"),
      token(
        word("has least always never halts accepts rejects blocks agrees outputs computes file"),
        "keyword.other",
      ),
      token(
        word("on where within every input matching length bits bit interleaved highest first"),
        "keyword.other",
      ),
    ],
  },
};

module.exports = {
  name: "CKA",
  scopeName: "source.cka",
  patterns: [
    ...include("comment", "proof", "field", "declaration", "claim", "term"),
    token(RESERVED, "keyword.control.proof"),
  ],
  repository,
};

if (require.main === module) console.log(JSON.stringify(module.exports, null, 1));
