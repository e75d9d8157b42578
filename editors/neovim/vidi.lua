-- Vidi in Neovim: the file type, basic highlighting and the language server.

-- References and rename search the repository that Neovim was started in.
local repository = vim.fn.finddir(".git", ".;")
local root = repository ~= "" and vim.fn.fnamemodify(repository, ":p:h:h") or nil
local server = { name = "vidi", cmd = { "vidi", "lsp" }, root_dir = root }
local client

vim.api.nvim_create_autocmd({ "BufNewFile", "BufRead" }, { pattern = "*.vidi", command = "setlocal filetype=vidi" })

vim.api.nvim_create_autocmd("FileType", {
  pattern = "vidi",
  callback = function()
    vim.bo.commentstring = "// %s"
    vim.bo.shiftwidth = 2
    vim.bo.expandtab = true
    if vim.lsp.start then
      vim.lsp.start(server)
    else -- before Neovim 0.8
      client = client or vim.lsp.start_client(server)
      if client then
        vim.lsp.buf_attach_client(0, client)
      end
    end
  end,
})

vim.api.nvim_create_autocmd("Syntax", {
  pattern = "vidi",
  callback = function()
    vim.cmd([[
      syntax case ignore
      syntax keyword Statement if else while repeat until for to when break continue return try catch finally with
      syntax keyword Operator and or xor not in is
      syntax keyword StorageClass final hidden shared indexed out
      syntax keyword Constant true false nil self ancestor
      syntax match Number /\<\d\w*\(\.\d\w*\)\?/
      syntax region String start=/\z(["']\)/ end=/\z1/
      syntax region String start=/\$\z(["']\)/ skip=/\\./ end=/\z1/
      syntax region Comment start="//" end="$"
      syntax region Comment start="/\*" end="\*/"
    ]])
  end,
})
