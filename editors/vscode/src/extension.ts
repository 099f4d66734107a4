import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const outputChannel = vscode.window.createOutputChannel("xten");
  // One restart at a time, so that no server is left running unseen.
  let pending: Promise<void> = Promise.resolve();
  const restart = (): Promise<void> => (pending = pending.then(deactivate).then(() => start(outputChannel)));
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("xten.restart", restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("xten.path")) await restart();
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  // A server that has died cannot be stopped, and need not be.
  await running?.dispose().catch(() => undefined);
}

async function start(outputChannel: vscode.OutputChannel): Promise<void> {
  const command = vscode.workspace.getConfiguration("xten").get<string>("path", "xten");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "x10" }));
  client = new LanguageClient("xten", "xten", { command, args: ["lsp"] }, { documentSelector, outputChannel });
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(`Cannot start "${command} lsp". Install xten, or give its path in the setting xten.path.`);
  }
}
