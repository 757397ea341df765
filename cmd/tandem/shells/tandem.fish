# Completion of tandem for fish: tandem completion fish | source
function __tandem_complete
    set -l typed (commandline -ct)
    set -l lines (tandem __complete (commandline -opc)[2..] "$typed" 2>/dev/null)
    string join \n -- $lines[2..]
    if test "$lines[1]" = files
        set -l parts (string match -r -- '^(--[^=]*=|)(.*)' "$typed")
        string join \n -- $parts[2](__fish_complete_path "$parts[3]")
    end
end
complete -c tandem -f -a '(__tandem_complete)'
