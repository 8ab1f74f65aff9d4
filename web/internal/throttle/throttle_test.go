package throttle

import (
	"net/netip"
	"testing"
	"time"
)

func TestOneAddressGetsFiveTriesAndThenOneAMinute(t *testing.T) {
	throttle, now, client := New(), time.Now(), netip.MustParseAddr("2001:db8::1")
	for i := range 5 {
		if client = client.Next(); throttle.Try(client, now) != 0 { // the same /64
			t.Fatalf("try %d was refused", i)
		}
	}
	if wait := throttle.Try(client, now.Add(20*time.Second)).Round(time.Second); wait != 40*time.Second {
		t.Errorf("told to wait %v", wait)
	}
	now = now.Add(61 * time.Second)
	if throttle.Try(client, now) != 0 || throttle.Try(client, now) == 0 {
		t.Error("a minute does not give exactly one try")
	}
	if throttle.Forgive(client); throttle.Try(client, now) != 0 {
		t.Error("the right password did not clear the count")
	}
}

func TestManyAddressesShareOneAllowance(t *testing.T) {
	throttle, now, client, allowed := New(), time.Now(), netip.MustParseAddr("127.0.0.1"), 0
	for range 100 {
		if client = client.Next(); throttle.Try(client, now) == 0 {
			allowed++
		}
	}
	if allowed != 30 {
		t.Errorf("%d tries were allowed", allowed)
	}
}
