// Starts `cka lsp`, and starts it again when its settings change. The server does everything else.
//
// Nothing is run in a workspace that is not trusted, since its settings and its files could choose the program.

const { execFile } = require("node:child_process");
const os = require("node:os");
const path = require("node:path");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient, TransportKind } = require("vscode-languageclient/node");

const PROBE_MILLISECONDS = 60_000;
const DOCUMENTS = ["file", "untitled"].map((scheme) => ({ scheme, language: "cka" }));

let client;
let output;
let queue = Promise.resolve();

/** The program, its arguments and its folder, as the settings have them. */
function server() {
  const settings = vscode.workspace.getConfiguration("cka");
  const folder = vscode.workspace.workspaceFolders?.find((each) => each.uri.scheme === "file");
  const cwd = folder?.uri.fsPath ?? os.homedir();
  const written = (String(settings.get("path") ?? "").trim() || "cka")
    .replace(/^~(?=[/\\])/, () => os.homedir())
    .replace("${workspaceFolder}", () => cwd);
  const command = path.basename(written) === written ? written : path.resolve(cwd, written);
  const limits = ["timeout", "memory"].filter((limit) => settings.get(limit) != null);
  const args = ["lsp", ...limits.flatMap((limit) => [`--${limit}`, String(settings.get(limit))])];
  return { command, args, options: { cwd } };
}

/** Why this command cannot serve, with the mend, if it cannot. The client would only report a broken pipe. */
async function obstacle({ command, options }) {
  const mend =
    'Install it with "pip install ." in the folder of the cka project, or put its path in the setting cka.path.';
  try {
    await promisify(execFile)(command, ["lsp", "--help"], { ...options, timeout: PROBE_MILLISECONDS });
    return undefined;
  } catch (error) {
    output.appendLine(error.message);
    if (error.code === "ENOENT") return `The command "${command}" was not found. ${mend}`;
    const reason = error.stderr?.trim().split("\n").at(-1) || error.message.trim();
    return `"${command} lsp" does not run (${reason}), so a newer cka may be needed. ${mend}`;
  }
}

function badLimit() {
  const settings = vscode.workspace.getConfiguration("cka");
  const isBad = (value) => value != null && !(typeof value === "number" && value > 0);
  const limit = ["timeout", "memory"].find((each) => isBad(settings.get(each)));
  return limit && `The setting cka.${limit} must be a number above 0. Change it or remove it.`;
}

/** A message with a button. It is not awaited, since it may stay open for ever. */
function offer(show, message, button, ...command) {
  show(message, button).then((chosen) => chosen && vscode.commands.executeCommand(...command));
}

async function start() {
  if (!vscode.workspace.isTrusted) {
    const message = "cka checks proofs only in a workspace that you trust.";
    offer(vscode.window.showInformationMessage, message, "Manage Trust", "workbench.trust.manage");
    return;
  }
  const executable = server();
  const problem = badLimit() ?? (await obstacle(executable));
  if (problem) {
    offer(vscode.window.showErrorMessage, problem, "Open Settings", "workbench.action.openSettings", "cka.");
    return;
  }
  const options = { documentSelector: DOCUMENTS, outputChannel: output };
  client = new LanguageClient("cka", "CKA", { ...executable, transport: TransportKind.stdio }, options);
  await client.start();
}

async function stop() {
  const stopping = client;
  client = undefined;
  await stopping?.dispose();
}

/** Steps run one at a time, so that two quick restarts leave one server. One that fails does not stop the next. */
function enqueue(step) {
  queue = queue.then(step).catch((error) => output.appendLine(String(error)));
  return queue;
}

function restart() {
  enqueue(stop);
  return enqueue(start);
}

exports.activate = (context) => {
  output = vscode.window.createOutputChannel("CKA", { log: true });
  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("cka.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("cka") && restart()),
  );
  return enqueue(start);
};

exports.deactivate = () => enqueue(stop);
