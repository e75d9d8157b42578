-- The checks that ./test runs inside Neovim, in an empty folder. Neovim itself works out every position and applies
-- every edit.

local PATIENCE = 60000

---@param what string
local function expect(what, found, wanted)
  assert(vim.deep_equal(found, wanted), ("%s: expected %s, found %s"):format(what, vim.inspect(wanted), vim.inspect(found)))
  io.stdout:write("ok  ", what, "\n")
end

---@param text string The cursor goes to the end of its first occurrence.
local function go_to(text)
  vim.api.nvim_win_set_cursor(0, { 1, 0 })
  assert(vim.fn.search("\\V\\C" .. text, "ce") > 0, text .. " is not in the buffer")
end

---@param method string
---@param more table|nil
local function ask(method, more)
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, PATIENCE)))
  assert(not response.error, vim.inspect(response.error))
  return response.result
end

---@param count integer
local function diagnostics(count)
  assert(vim.wait(PATIENCE, function() return #vim.diagnostic.get(0) == count end), vim.inspect(vim.diagnostic.get(0)))
  return vim.diagnostic.get(0)
end

---@param number integer
---@return string
local function line(number)
  return vim.fn.getline(number)
end

local function check()
  vim.fn.writefile({ "Square {", "  Side : Float", "  // In square metres.", "  Area(scale : Float) : Float { scale * Side }", "}" }, "Shapes.vidi")
  vim.fn.writefile({ "with Shapes\r", "tile : Square\r", 'Console.PutLine("🙂é", tile.Aera(2))\r' }, "main.vidi")
  vim.cmd("edit main.vidi")
  local fault = diagnostics(1)[1]
  expect("a diagnostic after an emoji", line(3):sub(fault.col + 1, fault.end_col), "Aera")
  vim.api.nvim_buf_set_text(0, 2, fault.col + 1, 2, fault.col + 3, { "re" })
  expect("it goes when the typo is mended", diagnostics(0), {})

  go_to("tile.Ar")
  expect("hover", ask("hover").contents.value, "```vidi\nArea(scale : Float) : Float\n```\n\nIn square metres.")
  expect("references", #ask("references", { context = { includeDeclaration = true } }), 2)
  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "Surface" }), "utf-16")
  expect("rename", line(3), 'Console.PutLine("🙂é", tile.Surface(2))')
  go_to("tile.Su")
  -- Neovim takes its time to tell of an edit to another buffer.
  vim.wait(PATIENCE, function() return ask("definition") ~= nil end)
  vim.lsp.util.jump_to_location(ask("definition"), "utf-16")
  expect("definition, in an unsaved module", { vim.fn.expand("%:t"), vim.fn.expand("<cword>") }, { "Shapes.vidi", "Surface" })
  expect("symbols", vim.tbl_map(function(symbol) return symbol.name end, ask("documentSymbol")[1].children), { "Side", "Surface" })

  vim.cmd("buffer main.vidi")
  vim.fn.append(3, "if tile.Surface(tile. ")
  go_to("(tile. ")
  local labels = vim.tbl_map(function(item) return item.label end, ask("completion"))
  expect("completion in a broken line", vim.tbl_contains(labels, "Side"), true)
  expect("signature help", ask("signatureHelp").signatures[1].label, "Surface(scale : Float) : Float")

  vim.fn.setline(4, "tile.Side:=1+2")
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  expect("formatting", vim.fn.getline(4, "$"), { "tile.Side := 1 + 2" })
end

local passed, cause = pcall(check)
if not passed then
  io.stderr:write("FAILED ", tostring(cause), "\n")
end
vim.cmd(passed and "qall!" or "cquit 1")
