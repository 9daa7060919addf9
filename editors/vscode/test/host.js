// Stands in for VS Code: `node host.js EXTENSION SCENARIO` activates the extension, with its real language client,
// against a stub of the `vscode` module. It takes the scenario's steps, deactivates, and prints the messages shown.

const Module = require("node:module");
const path = require("node:path");
const { fileURLToPath, pathToFileURL } = require("node:url");

const [extension, scenario] = [path.resolve(process.argv[2]), JSON.parse(process.argv[3])];
const { settings = {}, trusted = true, steps = [] } = scenario;
const messages = [];
const listeners = { "cka.restart": [], trust: [], settings: [] };

const disposable = { dispose() {} };
const folderUri = (fsPath) => ({ scheme: "file", fsPath, toString: () => pathToFileURL(fsPath).href });
const listen = (event, listener) => (listeners[event].push(listener), disposable);
const show = async (message) => void messages.push(message);
const withDefault = (object, make) =>
  new Proxy(object, { get: (_, key) => (key in object ? object[key] : make(key)) });
const namespace = (object) => withDefault(object, () => () => disposable);

const workspace = namespace({
  isTrusted: trusted,
  workspaceFolders: [{ name: "here", uri: folderUri(process.cwd()) }],
  textDocuments: [],
  notebookDocuments: [],
  getConfiguration: (section) => ({
    get: (key, fallback) => (section === "cka" ? settings[key] : undefined) ?? fallback,
  }),
  onDidGrantWorkspaceTrust: (listener) => listen("trust", listener),
  onDidChangeConfiguration: (listener) => listen("settings", listener),
});
const vscode = withDefault(
  {
    version: require(path.join(extension, "package.json")).engines.vscode.slice(1),
    env: { appName: "stub", language: "en" },
    Uri: { file: folderUri, parse: (text) => folderUri(fileURLToPath(text)) },
    workspace,
    languages: namespace({}),
    commands: namespace({ registerCommand: listen }),
    window: namespace({
      tabGroups: namespace({ all: [] }),
      visibleTextEditors: [],
      createOutputChannel: () =>
        withDefault({}, () => (text) => (typeof text === "string" && console.error(text), disposable)),
      showErrorMessage: show,
      showInformationMessage: show,
    }),
    EventEmitter: class {
      event = () => disposable;
      fire() {}
      dispose() {}
    },
  },
  () => class {},
);

const load = Module._load;
Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));

async function main() {
  const { activate, deactivate } = require(extension);
  await activate({ subscriptions: [] });
  for (const [event, changed = {}] of steps) {
    Object.assign(settings, changed);
    workspace.isTrusted ||= event === "trust";
    const change = {
      affectsConfiguration: (section) => section === "cka" && Object.keys(changed).length > 0,
    };
    await Promise.all(listeners[event].map((listener) => listener(change)));
  }
  await deactivate();
  console.log(JSON.stringify(messages));
  process.exit();
}

main();
