-- The optional tree-sitter parser.

local report = require("desc.report")

local M = {}

--- The grammar lies in the checkout that holds this plugin, perhaps behind a symbolic link.
---@return string
local function source_folder()
  local this_file = vim.fn.resolve(assert(debug.getinfo(1, "S")).source:sub(2))
  return vim.fs.joinpath(vim.fn.fnamemodify(this_file, ":p:h:h:h:h:h"), "grammar", "tree-sitter-des", "src")
end

---@return boolean
function M.is_built()
  return #vim.api.nvim_get_runtime_file("parser/des.*", false) > 0
end

--- Why tree-sitter cannot highlight, if it cannot.
---@return string? problem
function M.problem()
  local ok, query = pcall(function()
    assert(vim.treesitter.language.add("des"))
    return vim.treesitter.query.get("des", "highlights")
  end)
  if not ok then
    return tostring(query)
  end
  return not query and "queries/des/highlights.scm is not on 'runtimepath'" or nil
end

--- Switches a buffer from syntax/des.vim to tree-sitter, if that works.
---@param buffer integer
function M.highlight(buffer)
  if M.is_built() and not M.problem() then
    vim.treesitter.start(buffer, "des")
  end
end

--- Compiles the parser into Neovim's data folder.
function M.build()
  local source = source_folder()
  local compiler = vim.split(vim.env.CC or "cc", " ", { trimempty = true })
  if vim.fn.isdirectory(source) == 0 then
    return report.error(source .. " is missing. The plugin must stay in its checkout to build the parser.")
  elseif vim.fn.executable(compiler[1] or "") == 0 then
    return report.error(("the C compiler `%s` was not found. Set $CC to another."):format(compiler[1] or ""))
  end

  local library = vim.fs.joinpath(vim.fn.stdpath("data") --[[@as string]], "site", "parser", "des.so")
  vim.fn.mkdir(vim.fs.dirname(library), "p")
  local arguments = { "-shared", "-fPIC", "-Os", "-I", source, vim.fs.joinpath(source, "parser.c"), "-o", library }
  local result = vim.system(vim.list_extend(compiler, arguments), { text = true }):wait()
  if result.code ~= 0 then
    return report.error(("the C compiler failed with exit code %d.\n%s"):format(result.code, result.stderr))
  end

  -- Neovim remembers which folders of 'runtimepath' exist, until the option is set.
  vim.o.runtimepath = vim.o.runtimepath
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == "des" then
      M.highlight(buffer)
    end
  end
  report.info("built " .. library)
end

return M
