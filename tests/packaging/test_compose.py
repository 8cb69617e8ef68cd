"""What the compose file says, read without Docker. check_docker.py gives it to docker-compose."""

from pathlib import Path

import typer
import yaml

from lasalle.gateway.cli import application

DOCKER = Path(__file__).parents[2] / "docker"
THE_IMAGES_OWN = {"HOST", "FIX_PORT", "HTTP_PORT", "DATA_DIR", "HTTP_TOKEN_FILE"}


def test_the_project_is_named_and_every_setting_of_serve_is_passed_on():
    assert (DOCKER / ".env").read_text().split() == ["COMPOSE_PROJECT_NAME=lasalle"]
    services = yaml.safe_load((DOCKER / "docker-compose.yml").read_text())["services"]
    flags = typer.main.get_command(application()).commands["serve"].params
    variables = {flag.envvar for flag in flags if flag.envvar}
    assert set(services["exchange"]["environment"]) == variables - {f"LASALLE_{n}" for n in THE_IMAGES_OWN}
