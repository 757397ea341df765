-- Edits Tests.ttcn of a new suite through Neovim's own client, which the set-up in docs/authoring.md has started.

local patience = 120000

local function await(what, done)
  assert(vim.wait(patience, done, 10), 'timed out waiting for ' .. what)
end

local function append(line)
  vim.api.nvim_buf_set_lines(0, -1, -1, true, { line })
end

local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, 'c') > 0, 'no ' .. pattern)
end

local function ask(method)
  local params = vim.lsp.util.make_position_params(0, 'utf-16')
  local _, reply = next(assert(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, patience)))
  return assert(reply.result, method .. ': ' .. vim.inspect(reply))
end

local function edit()
  vim.cmd('edit Tests.ttcn')
  local client
  await('the server', function()
    client = vim.lsp.get_client_by_id(1)
    return client and client.initialized and vim.lsp.buf_is_attached(0, 1)
  end)
  assert(ask('documentSymbol')[1].name == 'LAB')

  -- A diagnostic lands on its word, after characters of several widths, and goes once an unsaved import mends it.
  local line = '/* é😀 */ const integer A := Unsaved'
  append('import Node')
  append(line)
  await('a diagnostic', function() return #vim.diagnostic.get(0) == 1 end)
  local found = vim.diagnostic.get(0)[1]
  assert(line:sub(found.col + 1, found.end_col) == 'Unsaved', vim.inspect(found))
  vim.cmd('hide edit Node.ttcn')
  append('/** Not on disk. */ const integer Unsaved := 1')
  vim.cmd('hide buffer Tests.ttcn')
  await('no diagnostic', function() return #vim.diagnostic.get(0) == 0 end)

  go_to('Unsaved')
  assert(ask('hover').contents.value:find('Not on disk.', 1, true))
  vim.lsp.buf.definition()
  await('the jump', function() return vim.fn.expand('%:t') == 'Node.ttcn' end)
  assert(vim.fn.expand('<cword>') == 'Unsaved')
  vim.cmd('hide buffer Tests.ttcn')

  append('testcase Half( ){')
  append('LAB.expect(UDTS(cause:=une')
  go_to('=\\zsune$')
  assert(vim.tbl_contains(vim.tbl_map(function(item) return item.label end, ask('completion').items), 'unequippedUser'))

  vim.fn.setline('$', 'LAB.expect(UDTS(cause:=unequippedUser))}')
  vim.lsp.util.apply_text_edits(ask('formatting'), vim.fn.bufnr(), 'utf-16')
  assert(vim.fn.getline('$') == '  LAB.expect(UDTS(cause := unequippedUser)) }', vim.fn.getline('$'))
  assert(#ask('formatting') == 0)

  client.stop()
  await('the exit', function() return vim.lsp.get_client_by_id(1) == nil end)
end

local ok, err = pcall(edit)
io.stdout:write(ok and 'all edits done\n' or tostring(err) .. '\n')
vim.cmd(ok and 'qall!' or 'cquit')
