# Prints the way from the folder ARGV[1] to ARGV[2], following no links. Both may be relative to ARGV[3].
function parts(path, into,    all, count, i, depth) {
    count = split(path ~ /^\// ? path : ARGV[3] "/" path, all, "/")
    for (i = 1; i <= count; i++) {
        if (all[i] == "..") depth -= depth > 0
        else if (all[i] != "" && all[i] != ".") into[++depth] = all[i]
    }
    return depth
}

BEGIN {
    m = parts(ARGV[1], from)
    n = parts(ARGV[2], to)
    while (same < m && same < n && from[same + 1] "" == to[same + 1] "") same++
    for (i = same; i < m; i++) way = way "/.."
    for (i = same + 1; i <= n; i++) way = way "/" to[i]
    print way == "" ? "." : substr(way, 2)
}
