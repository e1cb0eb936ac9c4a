"""Real clients, each left to encode one request in its own way, all make the job that clean JSON makes."""

import json
import os
import subprocess
import sys

import httpx
import pytest
from conftest import ROOT

pytestmark = pytest.mark.long_run

HOOK = "http://127.0.0.1:9/hook"
CLEAN = {
    "workflow": "staging",
    "capture_type": "photo",
    "mode": "refurnish",
    "room_types": ["Living Room", "Kitchen"],
    "include_alternates": True,
    "output": {"max_edge": 800},
    "webhook": {"url": HOOK},
    "metadata": {"mls": "7"},
    "label": "Meublé",
}

# Each program is given the request in BODY, and prints the answer.
PHP = """
$body = json_decode(getenv('BODY'), true);
$curl = curl_init(getenv('URL'));
curl_setopt($curl, CURLOPT_HTTPHEADER, ['X-API-Key: ' . getenv('KEY'), 'Idempotency-Key: one']);
curl_setopt($curl, CURLOPT_POSTFIELDS, %s);
curl_exec($curl);
"""
RUBY = """
%%w[json net/http].each { |name| require name }
body, url = JSON.parse(ENV['BODY']), URI(ENV['URL'])
post = Net::HTTP::Post.new(url, 'X-API-Key' => ENV['KEY'], 'Idempotency-Key' => 'one')
flat = body.transform_values { |value| value.is_a?(Hash) ? value.to_json : value }
%s
puts Net::HTTP.start(url.host, url.port) { |http| http.request(post) }.body
"""
AXIOS = """
const axios = require('axios'), { BODY, URL: url, KEY, PHOTO } = process.env, body = JSON.parse(BODY);
const api = axios.create({ headers: { 'X-API-Key': KEY, 'Idempotency-Key': 'one' }, validateStatus: null });
%s.then((answer) => console.log(JSON.stringify(answer.data)));
"""
HTTPX = """
import httpx, json, os
body = json.loads(os.environ['BODY'])
flat = {name: json.dumps(value) if isinstance(value, dict) else value for name, value in body.items()}
headers = {'X-API-Key': os.environ['KEY'], 'Idempotency-Key': 'one'}
print(httpx.post(os.environ['URL'], headers=headers, %s).text)
"""
JAVA = """
import java.net.*; import java.net.http.*; import java.util.*;
class Client {
  enum Room { LIVING_ROOM, KITCHEN }
  public static void main(String[] none) throws Exception {
    var form = new StringJoiner("&");
    Map.of("workflow", "STAGING", "captureType", "PHOTO", "mode", "REFURNISH", "roomTypes", List.of(Room.values()),
        "includeAlternates", true, "output.maxEdge", 800, "webhook.url", System.getenv("HOOK"), "metadata.mls", 7,
        "label", "Meubl\\u00e9", "sourceAssetId", System.getenv("SOURCE"))
      .forEach((name, value) -> form.add(name + "=" + URLEncoder.encode("" + value, java.nio.charset.StandardCharsets.ISO_8859_1)));
    var post = HttpRequest.newBuilder(URI.create(System.getenv("URL"))).POST(HttpRequest.BodyPublishers.ofString("" + form))
      .headers("X-API-Key", System.getenv("KEY"), "Idempotency-Key", "one",
        "Content-Type", "application/x-www-form-urlencoded; charset=ISO-8859-1");
    System.out.write(HttpClient.newHttpClient().send(post.build(), HttpResponse.BodyHandlers.ofByteArray()).body());
    System.out.flush();
  }
}
"""
CSHARP = """
using System; using System.Collections.Generic; using System.IO; using System.Net.Http; using System.Text;
class Client {
  static string Given(string name) { return Environment.GetEnvironmentVariable(name); }
  static void Main() {
    var fields = new Dictionary<string, string> {
      {"Workflow", "Staging"}, {"CaptureType", "Photo"}, {"Mode", "Refurnish"}, {"RoomTypes[0]", "LivingRoom"},
      {"RoomTypes[1]", "Kitchen"}, {"IncludeAlternates", true.ToString()}, {"Output.MaxEdge", "800"},
      {"Webhook.Url", Given("HOOK")}, {"Metadata[mls]", "7"}, {"Label", "Meubl\\u00e9"}, {"StylePreset", null} };
    HttpContent content;
    %s
    var http = new HttpClient();
    http.DefaultRequestHeaders.Add("X-API-Key", Given("KEY"));
    http.DefaultRequestHeaders.Add("Idempotency-Key", "one");
    var answer = http.PostAsync(Given("URL"), content).Result.Content.ReadAsByteArrayAsync().Result;
    Console.OpenStandardOutput().Write(answer, 0, answer.Length);
  }
}
"""
CSHARP_MULTIPART = """
var form = new MultipartFormDataContent();
foreach (var field in fields) form.Add(new StringContent(field.Value ?? ""), field.Key);
form.Add(new ByteArrayContent(File.ReadAllBytes(Given("PHOTO"))), "file", "sal\\u00f3n.jpg");
content = form;
"""

RUN = {
    "php": 'php -r "$PROGRAM"',
    "ruby": 'ruby -Ku -e "$PROGRAM"',
    "axios": 'node -e "$PROGRAM"',
    "httpx": f'{sys.executable} -c "$PROGRAM"',
    "java": 'printf %s "$PROGRAM" >Client.java && java Client.java',
    "dotnet": 'printf %s "$PROGRAM" >Client.cs && mcs -warn:0 -r:System.Net.Http Client.cs && mono Client.exe',
}
PROGRAMS = {
    "php json": PHP % "json_encode($body + ['adjust' => []])",
    "php form": PHP % "http_build_query($body)",
    "php multipart": PHP
    % (
        "array_column(array_map(fn ($pair) => array_map('urldecode', explode('=', $pair)),"
        " explode('&', http_build_query($body))), 1, 0) + ['file' => new CURLFile(getenv('PHOTO'))]"
    ),
    "ruby form": RUBY % "post.set_form_data(flat.merge('style_preset' => nil))",
    "ruby multipart": RUBY
    % (
        "pairs = flat.flat_map { |name, value| Array(value).map { |one| [name, one.to_s] } }\n"
        "post.set_form(pairs << ['file', File.open(ENV['PHOTO'])], 'multipart/form-data')"
    ),
    "axios json": AXIOS % "api.post(url, body)",
    "axios form": AXIOS
    % "api.post(url, body, { headers: { 'Content-Type': 'application/x-www-form-urlencoded' } })",
    "axios multipart": AXIOS
    % "api.postForm(url, { ...body, file: require('fs').createReadStream(PHOTO) })",
    "axios dotted multipart": AXIOS
    % "api.postForm(url, { ...body, file: require('fs').readFileSync(PHOTO) }, { formSerializer: { dots: true, indexes: true } })",
    "httpx form": HTTPX % "data=flat",
    "httpx multipart": HTTPX
    % "data=flat, files={'file': open(os.environ['PHOTO'], 'rb')}",
    "java form": JAVA,
    "dotnet form": CSHARP
    % 'fields["SourceAssetId"] = Given("SOURCE"); content = new FormUrlEncodedContent(fields);',
    "dotnet latin-1 json": CSHARP
    % 'content = new StringContent(Given("BODY"), Encoding.GetEncoding("ISO-8859-1"), "application/json");',
    "dotnet multipart": CSHARP % CSHARP_MULTIPART,
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_means_the_clean_request(name, stack, photo, tmp_path):
    key = stack["test_api_key"]
    api = httpx.Client(base_url=f"{stack['url']}/api/v1", headers={"X-API-Key": key})
    file = {"file": photo.read_bytes()}
    if "multipart" in name:
        source, body = "", CLEAN
        fields = {
            k: v if isinstance(v, str) else json.dumps(v) for k, v in body.items()
        }
        clean = {"data": fields, "files": file}
    else:
        source = api.post(
            "/generations",
            data={"workflow": "pro_capture", "capture_type": "photo"},
            files=file,
            headers={"Idempotency-Key": "source", "Prefer": "wait=25"},
            timeout=30,
        ).json()["source_asset_id"]
        body = CLEAN | {"source_asset_id": source}
        clean = {"json": body}
    given = {
        "PROGRAM": PROGRAMS[name],
        "URL": f"{stack['url']}/api/v1/generations",
        "KEY": key,
        "BODY": json.dumps(body, ensure_ascii=False),
        "SOURCE": source,
        "PHOTO": photo,
        "HOOK": HOOK,
        "PATH": os.environ["PATH"],
        "LANG": "C.UTF-8",
        "NODE_PATH": ROOT / "tests/console/node_modules",
    }

    printed = subprocess.check_output(
        RUN[name.split()[0]], shell=True, env=given, cwd=tmp_path, timeout=120
    )

    job = json.loads(printed)
    assert job.get("warnings") == [], job
    again = api.post("/generations", headers={"Idempotency-Key": "one"}, **clean)
    assert again.headers.get("Idempotent-Replayed") == "true", again.text
