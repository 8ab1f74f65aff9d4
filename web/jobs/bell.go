package jobs

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// bell tells River at once that this process has added a job. It replaces the SQLite driver's
// listener, which queries twenty times a second for news from processes that cannot exist here.
type bell chan string

func newBell() bell { return make(bell, 16) }

func (b bell) ring(queue string) {
	select {
	case b <- queue:
	default: // nobody listens, or River has yet to answer earlier rings
	}
}

func (b bell) WaitForNotification(ctx context.Context) (*riverdriver.Notification, error) {
	select {
	case queue := <-b:
		return &riverdriver.Notification{Topic: "river_insert", Payload: fmt.Sprintf(`{"queue":%q}`, queue)}, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (bell) Close(context.Context) error            { return nil }
func (bell) Connect(context.Context) error          { return nil }
func (bell) Listen(context.Context, string) error   { return nil }
func (bell) Ping(context.Context) error             { return nil }
func (bell) Schema() string                         { return "" }
func (bell) SetAfterConnectExec(string)             {}
func (bell) Unlisten(context.Context, string) error { return nil }

type localDriver struct {
	*riversqlite.Driver
	bell bell
}

func newLocalDriver(db *sql.DB, b bell) localDriver { return localDriver{riversqlite.New(db), b} }

func (d localDriver) GetListener(*riverdriver.GetListenenerParams) riverdriver.Listener {
	return d.bell
}
