// A manifest can only name an adapter inside its extension, so this starts the one that is installed.
const vscode = require('vscode');

exports.activate = (context) => {
  const createDebugAdapterDescriptor = (session) => {
    const command = vscode.workspace.getConfiguration('softshade').get('path');
    return new vscode.DebugAdapterExecutable(command, ['dap'], { cwd: session.workspaceFolder?.uri.fsPath });
  };
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory('softshade', { createDebugAdapterDescriptor }),
  );
};
