# `sam build` runs this from the repository's root. It packs the weights that `restage models fetch` stored, if any.

SHA256 = ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1

define PACK
set -eu
cache=$${XDG_CACHE_HOME:-$${LOCALAPPDATA:-$${HOME-}/.cache}}
folder=$${RESTAGE_MODELS:-$$cache/restage/models}
case $$folder in "~"/*) folder=$$HOME/$${folder#*/} ;; esac
file=$$folder/dinov2-small.safetensors
packed=$$ARTIFACTS_DIR/models
mkdir -p "$$packed"
# Lambda takes no empty layer.
cp layer/NOTICE LICENSE-APACHE "$$packed"
if [ -f "$$folder" ]; then
  echo "RESTAGE_MODELS must name a folder, and $$folder is a file." >&2 && exit 1
elif [ -e "$$file" ] || [ -L "$$file" ]; then
  cp "$$file" "$$packed"
  hash=$$(sha256sum 2>/dev/null <"$$file" || shasum -a 256 <"$$file")
  if [ "$${hash%% *}" != $(SHA256) ]; then
    echo "$$file is damaged. Run \`restage models fetch\` to mend it." >&2 && exit 1
  fi
  echo "The processor gets the vision backbone's weights from $$file."
else
  echo "There is no $$file, so the processor will review by geometry alone."
  echo "For the better review, run \`restage models fetch\` and build again."
fi
chmod -R a+rX "$$packed"
endef
export PACK

build-WeightsLayer:
	@sh -c "$$PACK"
