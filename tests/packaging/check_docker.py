"""The container files, as far as they can be tried with no Docker engine.

docker-compose validates its file. The Dockerfile's build stage is carried out in a scratch folder, and the
services' commands and the health check are run from what it installed, with the container's paths moved into
that folder and its addresses to loopback. Not tried: the base images, the user, volumes and networking.
"""

import json
import re
import shutil
import subprocess
import time

import httpx
import pytest
import yaml

from tests.gateway.cli.process import PATIENCE_S, assert_it_trades, serving
from tests.packaging.installing import CLEAN, ROOT, lacking, python, run

INSTRUCTIONS = re.findall(
    r"^([A-Z]+) (.*)", (ROOT / "docker/Dockerfile").read_text().replace("\\\n", ""), re.M
)
RUNTIME_STARTS = [index for index, (word, _) in enumerate(INSTRUCTIONS) if word == "FROM"][1]
BUILD, RUNTIME = INSTRUCTIONS[:RUNTIME_STARTS], INSTRUCTIONS[RUNTIME_STARTS:]


@pytest.fixture(scope="module")
def services():
    if not shutil.which("docker-compose"):
        lacking("docker-compose")
    env = {name: value for name, value in CLEAN.items() if not name.startswith("LASALLE_")}
    command = ["docker-compose", "-f", ROOT / "docker/docker-compose.yml", "config"]
    return yaml.safe_load(subprocess.run(command, env=env, capture_output=True, check=True).stdout)[
        "services"
    ]


def moved(text, image):
    return re.sub(r"/(opt|var/lib|run)/lasalle", lambda path: f"{image}{path[0]}", text)


def build(image):
    source = image / "src"
    source.mkdir()
    version = re.match(r"python:(\d+\.\d+)", BUILD[0][1])[1]
    assert RUNTIME[0][1].startswith(f"python:{version}-")
    for word, rest in BUILD:
        if word == "COPY":
            *names, target = rest.split()
            for name in names:
                if (ROOT / name).is_dir():
                    shutil.copytree(ROOT / name, source / target, symlinks=True)  # As COPY does.
                else:
                    shutil.copy(ROOT / name, source / target)
        elif word == "RUN":
            run("sh", "-c", re.sub("^python", str(python(version)), moved(rest, image)), cwd=source)
    shutil.rmtree(source)


def test_ports_are_published_on_loopback_only(services):
    published = [port for service in services.values() for port in service.get("ports", [])]
    addresses = [port["host_ip"] if isinstance(port, dict) else port.split(":")[0] for port in published]
    assert addresses == ["127.0.0.1", "127.0.0.1"]


def test_the_image_does_not_run_as_root():
    assert int(dict(RUNTIME)["USER"]) > 0


def test_the_services_run_from_what_the_image_installs(services, tmp_path):
    build(tmp_path)
    env = CLEAN | dict(moved(rest, tmp_path).split("=", 1) for word, rest in RUNTIME if word == "ENV")
    env |= {name: value for name, value in services["exchange"]["environment"].items() if value is not None}
    env |= {"PATH": env["PATH"].replace("$PATH", CLEAN["PATH"]), "LASALLE_HOST": "127.0.0.1"}
    entrypoint = json.loads(dict(RUNTIME)["ENTRYPOINT"])
    health_check = json.loads(dict(RUNTIME)["HEALTHCHECK"].partition("CMD")[2])

    with serving([*entrypoint, *services["exchange"]["command"]], cwd=tmp_path, env=env) as exchange:
        env |= {"LASALLE_FIX_PORT": str(exchange.fix_port), "LASALLE_HTTP_PORT": str(exchange.http_port)}
        run(*health_check, env=env)
        assert_it_trades(exchange.fix_port)

        token = (tmp_path / "run/lasalle/http-token").read_text().strip()
        ports = f"http://127.0.0.1:{exchange.http_port}/ports"
        assert httpx.get(ports).status_code == 401
        as_compose_names_it = {"Authorization": f"Bearer {token}", "Host": "exchange:8080"}
        assert httpx.get(ports, headers=as_compose_names_it).status_code == 200

        demo = ["127.0.0.1" if word == "exchange" else word for word in services["traders"]["command"]]
        assert_traders_join([*entrypoint, *demo], env, exchange.http_port, token)
        assert exchange.stop() == 0
        assert token not in exchange.banner + exchange.log()
    assert subprocess.run(health_check, env=env, capture_output=True).returncode != 0


def assert_traders_join(command, env, http_port, token):
    def have_traded():
        """The exchange's own market trades without them."""
        tape = httpx.get(f"http://127.0.0.1:{http_port}/trades", headers={"Authorization": f"Bearer {token}"})
        return any(not each["symbol"].startswith(("SPY", "SMOKE")) for each in tape.json())

    assert not have_traded()
    deadline = time.monotonic() + PATIENCE_S
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) as traders:
        try:
            while not have_traded():
                assert traders.poll() is None, "the traders stopped"
                assert time.monotonic() < deadline, "the traders made no trade"
                time.sleep(0.2)
        finally:
            traders.terminate()
    assert traders.returncode == 0
