---@type vim.lsp.Config
return {
  cmd = { "desc", "lsp" },
  filetypes = { "des" },
  root_markers = { ".git" },
  -- Neovim 0.11 does not refresh code lenses by itself.
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ["workspace/codeLens/refresh"] = function(_, _, context)
      require("desc.lenses").refresh_all(context.client_id)
      return vim.NIL
    end,
  },
}
