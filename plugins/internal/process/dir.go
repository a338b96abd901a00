package process

// Dir returns the private directory that holds the plugin's socket.
func (p *Process) Dir() string { return p.dir }
