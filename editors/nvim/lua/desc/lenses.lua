-- Keeps the code lens of each check current.
--
-- `vim.lsp.codelens.refresh` will not do: it drops a refresh while another is on its way, and shows answers that are
-- about older text. Either could leave "holds" on a check that no longer does.

local M = {}

local TYPING_PAUSE_MS = 150

---@type table<integer, integer> The number of the last request or edit, by buffer.
local rounds = {}

---@param buffer integer
---@return fun(): boolean is_latest
local function next_round(buffer)
  local round = (rounds[buffer] or 0) + 1
  rounds[buffer] = round
  return function()
    return rounds[buffer] == round and vim.api.nvim_buf_is_loaded(buffer)
  end
end

---@param client vim.lsp.Client
---@param buffer integer
local function refresh(client, buffer)
  local is_latest = next_round(buffer)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request("textDocument/codeLens", params, function(failure, lenses)
    if is_latest() and vim.lsp.buf_is_attached(buffer, client.id) then
      lenses = not failure and lenses or {}
      vim.lsp.codelens.save(lenses, buffer, client.id)
      vim.lsp.codelens.display(lenses, buffer, client.id)
    end
  end, buffer)
end

---@param client_id integer
function M.refresh_all(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  if not client then
    return
  end
  for buffer in pairs(client.attached_buffers) do
    refresh(client, buffer)
  end
end

---@param client vim.lsp.Client
---@param buffer integer
function M.attach(client, buffer)
  ---@return true? detach
  local function on_change()
    if not vim.lsp.buf_is_attached(buffer, client.id) then
      return true
    end
    vim.lsp.codelens.clear(client.id, buffer)
    local is_latest = next_round(buffer)
    vim.defer_fn(function()
      if is_latest() then
        refresh(client, buffer)
      end
    end, TYPING_PAUSE_MS)
  end
  vim.api.nvim_buf_attach(buffer, false, { on_lines = on_change, on_reload = on_change })
  refresh(client, buffer)
end

return M
