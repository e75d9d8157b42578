// @ts-check
// Starts `vidi lsp` when a Vidi file is opened.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function activate() {
  const command = vscode.workspace.getConfiguration("vidi").get("path", "vidi");
  client = new LanguageClient("vidi", "Vidi", { command, args: ["lsp"] }, { documentSelector: [{ language: "vidi" }] });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot start "${command} lsp". Install vidi, or set vidi.path to where it is.`);
  }
}

/** @returns {Promise<void> | undefined} */
function deactivate() {
  return client?.stop();
}

module.exports = { activate, deactivate };
