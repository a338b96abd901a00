package access

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// aclName is the extended attribute that holds an ACL, if that says more than the mode.
const aclName = "system.posix_acl_access"

// readACL returns a file's ACL, or nil.
func readACL(path string) []byte {
	size, err := unix.Getxattr(path, aclName, nil)
	if err != nil {
		return nil
	}
	acl := make([]byte, size)
	size, _ = unix.Getxattr(path, aclName, acl) // if it has changed, the empty ACL fails to be set
	return acl[:max(size, 0)]
}

// writeACL sets a file's ACL, or with nil removes any that it has from its folder.
func writeACL(file *os.File, acl []byte) error {
	if acl != nil {
		return unix.Fsetxattr(int(file.Fd()), aclName, acl, 0)
	}
	if err := unix.Fremovexattr(int(file.Fd()), aclName); !errors.Is(err, unix.ENODATA) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
