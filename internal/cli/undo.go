package cli

import (
	"github.com/spf13/cobra"

	"github.com/keybeat/keybeat/internal/reading/draft"
	"github.com/keybeat/keybeat/internal/reading/result"
)

func init() { register(newUndoCommand) }

func newUndoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "undo DIR/RECORD [ID]",
		GroupID: groupLocal,
		Short:   "Take back a file of edits or labels, a step on the page, or a signature",
		Long: `Undo takes back the reviewer's latest change that still stands, or the one with
the ID that 'keybeat edit' printed and labels.jsonl holds. Whatever that change
replaced stands again, under its own author. The log keeps both.`,
		Example: "  keybeat undo results/208 --reviewer 'night shift'",
		Args:    cobra.RangeArgs(1, 2),
	}
	reviewer := addReviewerFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		request := draft.Request{Action: draft.Undo}
		if len(args) > 1 {
			request.Value = args[1]
		}
		return runEdit(cmd, args[0], result.Edit{Who: reviewerOrLogin(*reviewer), Requests: []draft.Request{request}}, false)
	}
	return cmd
}
