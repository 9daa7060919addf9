"""The language server. Nothing here is trusted by `cka check`, and only `cka lsp` imports it."""
