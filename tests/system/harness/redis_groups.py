"""Redis behind a Sentinel, and as a Cluster. Each mishap returns once the group has got over it."""

import secrets
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import redis

from .process import free_port
from .servers import Redis
from .waiting import eventually

NO_SYNC_DELAY = ["--repl-diskless-sync-delay", "0"]
SLOTS = 16384


class Group:
    def __init__(self, folder, authority=None):
        self.folder = folder
        self.authority = authority
        self.scheme = "rediss" if authority else "redis"
        self.members = []
        self._running = ExitStack()

    def start(self, *arguments, **options):
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        server = Redis(folder, *arguments, authority=self.authority, **options)
        return self._running.enter_context(server)

    def living(self):
        return [member for member in self.members if member.process.poll() is None]

    def masters(self):
        return [member for member in self.living() if replication(member)["role"] == "master"]

    def wait_for_replicas(self, count):
        def in_step():
            links = [replication(member).get("master_link_status") for member in self.living()]
            return links.count("up")

        eventually(lambda: in_step() == count)

    def __enter__(self):
        try:
            self.assemble()
        except BaseException:
            self._running.close()
            raise
        return self

    def __exit__(self, *_):
        self._running.close()


def replication(member):
    try:
        return member.execute("INFO", "replication")
    except redis.ConnectionError:
        # A Sentinel drops the clients of a server whose role it changes.
        return member.execute("INFO", "replication")


class Sentinel(Group):
    """A master, a replica and their Sentinel, with passwords.

    One Sentinel decides alone, since a split vote among several would only add waiting.
    """

    NAME = "main"

    def assemble(self):
        self.password = secrets.token_hex(8)
        common = [*NO_SYNC_DELAY, "--masterauth", self.password]
        master = self.start(*common, password=self.password)
        following = ["--replicaof", "127.0.0.1", str(master.port)]
        self.members = [master, self.start(*common, *following, password=self.password)]
        self.wait_for_replicas(1)

        settings = self.folder / "sentinel.conf"
        settings.write_text(
            f"sentinel monitor {self.NAME} 127.0.0.1 {master.port} 1\n"
            f"sentinel auth-pass {self.NAME} {self.password}\n"
            f"sentinel down-after-milliseconds {self.NAME} 2000\n"
            f"sentinel failover-timeout {self.NAME} 5000\n"
        )
        self.sentinel = self.start(settings, "--sentinel", password=secrets.token_hex(8))
        eventually(self.could_fail_over)

    @property
    def url(self):
        """Nothing listens at the first address, as when one Sentinel of several is down."""
        sentinels = f"127.0.0.1:{free_port()},{self.sentinel.address}"
        query = f"sentinel_password={self.sentinel.password}"
        return f"{self.scheme}+sentinel://:{self.password}@{sentinels}/{self.NAME}/2?{query}"

    def could_fail_over(self):
        replicas = self.sentinel.execute("SENTINEL", "REPLICAS", self.NAME)
        states = [dict(zip(fields[::2], fields[1::2], strict=True)) for fields in replicas]
        return any(
            state[b"flags"] == b"slave" and state[b"master-link-status"] == b"ok"
            for state in states
        )

    def master_port(self):
        return int(self.sentinel.execute("SENTINEL", "GET-MASTER-ADDR-BY-NAME", self.NAME)[1])

    def fail_over_with_the_master_alive(self):
        """The old master takes writes for some seconds more, until the Sentinel demotes it."""
        old = self.master_port()
        self.sentinel.execute("SENTINEL", "FAILOVER", self.NAME)
        eventually(lambda: self.master_port() != old)
        self.wait_for_replicas(1)
        eventually(self.could_fail_over)

    def kill_the_master(self):
        [master] = self.masters()
        master.kill()
        eventually(lambda: self.master_port() != master.port)


class Cluster(Group):
    """Three masters, each with a replica."""

    def assemble(self):
        for _ in range(6):
            self.add_member()
        masters, replicas = self.members[:3], self.members[3:]
        for number, master in enumerate(masters):
            first, beyond = SLOTS * number // 3, SLOTS * (number + 1) // 3
            master.execute("CLUSTER", "ADDSLOTSRANGE", first, beyond - 1)
        eventually(lambda: all(map(self.knows_everyone, self.members)))

        for master, replica in zip(masters, replicas, strict=True):
            replica.execute("CLUSTER", "REPLICATE", id_of(master))
        self.wait_for_replicas(3)
        eventually(self.is_whole)

    def add_member(self):
        bus_port = free_port()
        arguments = ["--cluster-enabled", "yes", "--cluster-port", str(bus_port)]
        member = self.start(*arguments, "--cluster-node-timeout", "2000", *NO_SYNC_DELAY)
        member.execute("CLUSTER", "SET-CONFIG-EPOCH", len(self.members) + 1)
        for other in self.members:
            other.execute("CLUSTER", "MEET", "127.0.0.1", member.port, bus_port)
        self.members.append(member)

    @property
    def url(self):
        return f"{self.scheme}+cluster://" + ",".join(member.address for member in self.members[:3])

    @property
    def plain_url(self):
        """Names one member that no mishap kills, like the endpoint of a managed service."""
        return self.members[-1].url

    def knows_everyone(self, member):
        known = member.execute("CLUSTER", "NODES")
        return all(id_of(other) in known for other in self.members)

    def is_whole(self):
        states = [member.execute("CLUSTER", "INFO") for member in self.living()]
        return all(b"cluster_state:ok" in state for state in states)

    def move_every_slot_in_use(self):
        masters = self.masters()
        moves = []
        for source, target in zip(masters, masters[1:] + masters[:1], strict=True):
            keys = source.execute("KEYS", "*")
            slots = {source.execute("CLUSTER", "KEYSLOT", key) for key in keys}
            moves += [(slot, source, target) for slot in slots]
        assert moves, "the cluster holds no key"

        for slot, source, target in moves:
            target.execute("CLUSTER", "SETSLOT", slot, "IMPORTING", id_of(source))
            source.execute("CLUSTER", "SETSLOT", slot, "MIGRATING", id_of(target))
            if keys := source.execute("CLUSTER", "GETKEYSINSLOT", slot, 1000):
                source.execute("MIGRATE", "127.0.0.1", target.port, "", 0, 5000, "KEYS", *keys)
        # Meanwhile clients are sent on with ASK, and afterwards with MOVED.
        time.sleep(1)
        for slot, source, target in moves:
            for master in (target, source):
                master.execute("CLUSTER", "SETSLOT", slot, "NODE", id_of(target))

    def kill_the_busiest_master(self):
        masters = self.masters()
        before = {master: master.lookups() for master in masters}
        time.sleep(1)
        busiest = max(masters, key=lambda master: master.lookups() - before[master])

        busiest.kill()
        eventually(lambda: len(self.masters()) == 3 and self.is_whole())


def id_of(member):
    return member.execute("CLUSTER", "MYID")
