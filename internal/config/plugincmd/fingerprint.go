package plugincmd

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
)

// Fingerprint returns a digest of what c runs for the named plugin: its
// program, and each argument or the file that it names. Where those files lie
// makes no difference. It starts nothing.
func (c Config) Fingerprint(name string) (string, error) {
	command, err := c.Locate(name)
	if err != nil {
		return "", err
	}
	var words []string
	for _, word := range command {
		if path := c.resolve(word); isFile(path) {
			if word, err = checksum(path); err != nil {
				return "", err
			}
		}
		words = append(words, word)
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", words))), nil
}

// checksum returns a file's SHA-256 in hexadecimal.
func checksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // it was only read
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}
