int parent[512];

int root(int node) {
    if (parent[node] == node) return node;
    return parent[node] = root(parent[node]);
}

int components(int nodes, int *from, int *to, int edges) {
    for (int i = 0; i < nodes; i++) parent[i] = i;
    for (int i = 0; i < edges; i++) {
        int a = root(from[i]), b = root(to[i]);
        if (a != b) {
            parent[a] = b;
            nodes--;
        }
    }
    return nodes;
}
