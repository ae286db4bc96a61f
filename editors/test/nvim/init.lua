-- The configuration of a user with no plugin manager, but for `vim.lsp.enable`, which the tests call.

local plugin = vim.fs.normalize(vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h") .. "/../../nvim")
vim.opt.runtimepath:append(plugin)

-- `nvim -l` switches these off.
vim.o.loadplugins = true
vim.cmd("filetype plugin indent on | syntax on")
