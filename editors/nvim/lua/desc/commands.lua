-- The subcommands of :Desc.

local server = require("desc.server")

local M = {}

---@type table<string, fun()|nil>
local SUBCOMMANDS = {
  verify = function()
    server.execute("desc.verify")
  end,
  cancel = function()
    server.execute("desc.cancel")
  end,
  witness = require("desc.witness").show,
  restart = server.restart,
  ["build-parser"] = require("desc.parser").build,
}

---@param prefix string
---@return string[]
function M.complete(prefix)
  local names = vim.tbl_filter(function(name)
    return vim.startswith(name, prefix)
  end, vim.tbl_keys(SUBCOMMANDS))
  table.sort(names)
  return names
end

---@param name string
function M.run(name)
  local subcommand = SUBCOMMANDS[vim.trim(name)]
  if subcommand then
    subcommand()
  else
    require("desc.report").error(("`%s` is not one of %s"):format(name, table.concat(M.complete(""), ", ")))
  end
end

return M
