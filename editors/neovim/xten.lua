-- Starts xten for X10 files, in Neovim 0.7 and later. Copy it to ~/.config/nvim/plugin/.
local group = vim.api.nvim_create_augroup("xten", {})
local clients = {}

--- The nearest folder with xten.toml or .git, or else the file's own.
---@param file string
---@return string
local function root_of(file)
  local own = vim.fn.fnamemodify(file, ":p:h")
  local folder = own
  while vim.fn.filereadable(folder .. "/xten.toml") == 0 and vim.fn.getftype(folder .. "/.git") == "" do
    local parent = vim.fn.fnamemodify(folder, ":h")
    if parent == folder then
      return own
    end
    folder = parent
  end
  return folder
end

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.x10",
  callback = function(event)
    vim.bo[event.buf].filetype = "x10"
    vim.bo[event.buf].commentstring = "// %s"
    vim.bo[event.buf].cindent = true
    -- Closures are blocks inside calls, and `name: Type` is not a label.
    vim.bo[event.buf].cinoptions = "j1,L0"
    local config = { name = "xten", cmd = { vim.g.xten_path or "xten", "lsp" }, root_dir = root_of(event.file) }
    if vim.lsp.start then
      vim.lsp.start(config, { bufnr = event.buf })
    else
      clients[config.root_dir] = clients[config.root_dir] or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, clients[config.root_dir])
    end
  end,
})
