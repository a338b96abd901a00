package main

import (
	"cmp"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/pipeline"
)

// warnOfUnused names the settings that the user gave and that the command has no
// use for, with a warning for each reason. The command itself says why it ignores
// a setting, or returns "".
func (a *app) warnOfUnused(flags *configFlags, config pipeline.Config, ignored func(settings.Setting) (why string)) {
	list := settingsOf(config)
	var reasons []string
	keys := map[string][]string{}
	note := func(s settings.Setting, why string) {
		if why == "" {
			return
		}
		if keys[why] == nil {
			reasons = append(reasons, why)
		}
		keys[why] = append(keys[why], s.Key.String())
	}
	for _, s := range list {
		if _, table := s.Value.(settings.Table); !table && !s.Untrusted {
			note(s, cmp.Or(ignored(s), lacksPartner(s, list)))
		}
	}
	// A file is meant to be overridden, but one command line is not.
	for _, assignment := range flags.set {
		given, _ := settings.ParseAssignment(assignment) // flags.config has checked it
		if slices.ContainsFunc(list, func(s settings.Setting) bool {
			return slices.Equal(s.Key, given.Key) && !strings.HasPrefix(s.Place, "--set ")
		}) {
			note(given, "a flag or argument overrides --set")
		}
	}
	for _, why := range reasons {
		a.log.Warn("a setting has no effect, and can be left out: "+why, "keys", strings.Join(keys[why], ","))
	}
}

// lacksPartner says why a setting does nothing without another one, or returns "".
func lacksPartner(s settings.Setting, list []settings.Setting) string {
	has := func(key, prefix string) bool {
		return slices.ContainsFunc(list, func(other settings.Setting) bool {
			value, _ := other.Like("").(string)
			return other.Key[len(other.Key)-1] == key && value != "" && strings.HasPrefix(value, prefix)
		})
	}
	switch {
	case s.Under("input", "keep_utf8") && s.Like(false) == true && !has("encoding", ""):
		return "it needs input.encoding"
	case s.Under("plugins") && len(s.Key) > 2 && strings.HasPrefix(s.Place, "--set ") && !has("use", s.Key[1]+"/"):
		return "no stage uses that plugin"
	case (s.Under("order") || s.Under("grid")) && s.Place != "" && slices.ContainsFunc(list, choosesArchive):
		return "the layout archive has no order and no grid"
	}
	return ""
}

func choosesArchive(s settings.Setting) bool {
	name, _ := s.Like("").(string)
	return s.Under("structures", "use") && name == "archive"
}

// settingsOf returns nothing for a configuration with a value that JSON cannot
// hold, which resolving it then reports.
func settingsOf(config pipeline.Config) (list []settings.Setting) {
	if data, err := json.Marshal(config); err != nil || json.Unmarshal(data, &list) != nil {
		return nil
	}
	return list
}

func ignoredByBuild(settings.Setting) string { return "" }

func ignoredByMerge(s settings.Setting) string {
	if s.Under("input") {
		return "merge takes documents as the indexes have them"
	}
	return ""
}

// ignoredByConvert passes over what has no place, which the user did not give.
func ignoredByConvert(s settings.Setting) string {
	if (s.Under("input") || s.Under("builder") || s.Under("preprocess")) && s.Place != "" {
		return "convert keeps the grammar that the index has"
	}
	return ""
}

func ignoredByAppend(index string) func(settings.Setting) string {
	return func(s settings.Setting) string {
		if path, _ := s.Like("").(string); s.Under("output") && filepath.Clean(s.Path(path)) != filepath.Clean(index) {
			return "append writes to the index that it is given"
		}
		return ""
	}
}
