FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/*

# The dependencies come first, so that a change to the code does not fetch them again.
COPY requirements.txt /src/
RUN pip install --no-cache-dir -r /src/requirements.txt
COPY . /src/
RUN pip install --no-cache-dir --no-deps /src && rm -rf /src

# A new volume takes its owner from this folder.
RUN useradd --uid 10001 --create-home labuncert && install -d -o labuncert -g labuncert -m 700 /data
USER labuncert
WORKDIR /home/labuncert
ENV LABUNCERT_HOME=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000

# Alone, the image runs everything on SQLite. docker-compose.yml gives each service its own command.
CMD ["labuncert", "serve", "--host", "0.0.0.0"]
