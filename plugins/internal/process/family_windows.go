package process

import (
	"errors"
	"os/exec"
	"sync"
	"time"
	"unsafe"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sys/windows"
)

// A family is a plugin and its descendants: a job, which the system ends when
// its handle is closed, be it by the end of the host.
type family struct {
	mu  sync.Mutex
	job windows.Handle // 0 once released
}

// startFamily starts cmd.
func startFamily(cmd *exec.Cmd, _ string, _ hclog.Logger) (*family, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	f := &family{job: job}
	if err := f.start(cmd); err != nil {
		f.release()
		return nil, err
	}
	return f, nil
}

func (f *family) start(cmd *exec.Cmd) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(f.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	cmd.SysProcAttr = &windows.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		return err
	}
	var assigned error
	err = cmd.Process.WithHandle(func(handle uintptr) { assigned = windows.AssignProcessToJobObject(f.job, windows.Handle(handle)) })
	if err = errors.Join(err, assigned); err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	return err
}

func (f *family) kill() { _ = windows.TerminateJobObject(f.job, 1) }

func (f *family) release() {
	f.mu.Lock()
	defer f.mu.Unlock()
	_ = windows.CloseHandle(f.job)
	f.job = 0
}

func (f *family) cpuTime() time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	// JOBOBJECT_BASIC_ACCOUNTING_INFORMATION starts with the user and the
	// kernel time, in units of 100 ns.
	var accounts [6]int64
	if f.job != 0 {
		_ = windows.QueryInformationJobObject(f.job, windows.JobObjectBasicAccountingInformation,
			uintptr(unsafe.Pointer(&accounts)), uint32(unsafe.Sizeof(accounts)), nil)
	}
	return time.Duration(accounts[0]+accounts[1]) * 100
}
