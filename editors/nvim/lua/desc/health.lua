-- :checkhealth desc

local parser = require("desc.parser")
local server = require("desc.server")

local M = {}

local VERSION_TIMEOUT_MS = 10000

local function check_program()
  local program, missing = server.program(), server.missing()
  if missing then
    return vim.health.error(missing)
  elseif not program then
    return vim.health.info("`cmd` is a function, so the program is not checked")
  end
  local path = vim.fn.exepath(program)
  local ran, result = pcall(function()
    return vim.system({ path, "--version" }, { text = true }):wait(VERSION_TIMEOUT_MS)
  end)
  if not ran or result.code ~= 0 then
    vim.health.error(("%s does not run: %s"):format(path, ran and result.stderr or result), server.HOW_TO_INSTALL)
  elseif not (result.stdout or ""):match("^desc %d") then
    vim.health.error(path .. " is another program, not desc", server.HOW_TO_INSTALL)
  else
    vim.health.ok(("%s at %s"):format(vim.trim(result.stdout or ""), path))
  end
end

local function check_clients()
  if not server.is_enabled() then
    return vim.health.error("the server is not enabled", server.HOW_TO_ENABLE)
  end
  vim.health.ok("the server is enabled")
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == "des" then
      local name = vim.fn.bufname(buffer)
      if #vim.lsp.get_clients({ name = "desc", bufnr = buffer }) > 0 then
        vim.health.ok("a server is attached to " .. name)
      else
        vim.health.warn("no server is attached to " .. name, { "Run :Desc restart", "See " .. vim.lsp.get_log_path() })
      end
    end
  end
end

local function check_parser()
  if not parser.is_built() then
    return vim.health.info("Vim syntax is in use. For tree-sitter, which is optional, run :Desc build-parser")
  end
  local problem = parser.problem()
  if problem then
    vim.health.warn("tree-sitter does not work, so Vim syntax is in use: " .. problem, "Run :Desc build-parser")
  else
    vim.health.ok("the tree-sitter parser and its queries load")
  end
end

function M.check()
  vim.health.start("Language server")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("desc needs Neovim 0.11 or later")
  end
  check_program()
  check_clients()
  vim.health.start("Highlighting")
  check_parser()
end

return M
