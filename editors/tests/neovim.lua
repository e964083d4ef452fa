-- Drives the language servers in Neovim, with the set-up that docs/editors.md gives. From the root of the checkout,
-- with `aufbau` and the example `stlc_cli` on the PATH: nvim --clean -l editors/tests/neovim.lua

local manual = table.concat(vim.fn.readfile("docs/editors.md"), "\n")
vim.cmd("filetype on")
assert(load(assert(manual:match("```lua\n(.-)```"))))()
vim.filetype.add({ extension = { stlc = "stlc" } })
vim.lsp.config("stlc", { cmd = { "stlc_cli", "lsp", "--bind", "f: A -> B" }, filetypes = { "stlc" } })
vim.lsp.enable("stlc")

local PATIENCE_MS = 60000

local function assert_same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

-- Waits until the errors and warnings mark exactly these texts.
local function await_marks(expected)
  local function marks()
    return vim.tbl_map(function(mark)
      return vim.api.nvim_buf_get_text(0, mark.lnum, mark.col, mark.end_lnum, mark.end_col, {})[1]
    end, vim.diagnostic.get(0, { severity = { min = vim.diagnostic.severity.WARN } }))
  end
  vim.wait(PATIENCE_MS, function() return vim.deep_equal(marks(), expected) end)
  assert_same(marks(), expected)
end

local function open(extension, lines)
  local path = vim.fn.tempname() .. "." .. extension
  vim.fn.writefile(lines, path)
  vim.cmd("edit! " .. vim.fn.fnameescape(path))
  assert(vim.wait(PATIENCE_MS, function() return #vim.lsp.get_clients({ bufnr = 0 }) == 1 end), "no server attached")
  return vim.lsp.get_clients({ bufnr = 0 })[1]
end

-- Asks at the first match of a Vim pattern.
local function ask(client, method, pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, pattern)
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  return assert(client:request_sync("textDocument/" .. method, params, PATIENCE_MS, 0).result)
end

local function take_completion(client, pattern, label)
  local item = vim.iter(ask(client, "completion", pattern).items):find(function(item) return item.label == label end)
  vim.lsp.util.apply_text_edits({ assert(item, label).textEdit }, vim.api.nvim_get_current_buf(), client.offset_encoding)
end

local client = open("fun", { "let count: Int = 1;", "let ratio: Float = oops;", "count * co + 2" })
await_marks({ "oops", "co" })
take_completion(client, [[\* co\zs]], "count")
await_marks({ "oops" })
vim.cmd("%s/oops/1.5/")
await_marks({})
assert_same(ask(client, "hover", "ratio").contents.value, "ratio: Float")

client = open("sql", { "SELECT '😀é', ag FROM singer;", "SELECT title FROM song WHERE '😀' = plyas;" })
await_marks({ "ag", "plyas" })
take_completion(client, [[ag\zs]], "age")
await_marks({ "plyas" })
assert_same(vim.api.nvim_buf_get_lines(0, 0, 1, true), { "SELECT '😀é', age FROM singer;" })

client = open("stlc", { "λx:A.λy:B.f z" })
await_marks({ "z" })
vim.cmd("%s/z/x/")
await_marks({})
assert_same(ask(client, "hover", "f x").contents.value, "f: A -> B")

open("auf", { "%start Greeting", "Greeting ::= '😀' Nmae", "Name ::= /[a-z]+/" })
await_marks({ "Nmae" })
vim.cmd("%s/Nmae/'!'/")
await_marks({ "Name" })

print("Neovim has driven the servers for programs, queries, a built-in language and grammars.\n")
